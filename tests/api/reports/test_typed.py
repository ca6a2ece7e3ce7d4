from api.reports.typed import as_model
from schemas.actuator import ActuatorFitRequest, ActuatorProfileResult


def test_nested_json_becomes_models():
    result = as_model(ActuatorProfileResult, {"profile": [{"skew_deg": 3.0}], "best_bend": {"bend_deg": 9.0}})
    assert (result.profile[0].skew_deg, result.best_bend.bend_deg) == (3.0, 9.0)


def test_a_job_of_another_release_is_taken_as_it_is():
    request = as_model(ActuatorFitRequest, {"bend_deg": 400, "of_a_later_release": 1})
    assert (request.bend_deg, request.measurements, request.labels) == (400, None, {})
