CHANGES = {
    "actuator/fit, exact": {
        "measurements": [{"radius_mm": 20, "skew_deg": 6.82}, {"radius_mm": 46, "skew_deg": -13.04}],
        "bend_deg": 9,
        "skew_uncertainty_deg": None,
    },
    "actuator/profile, one radius": {"radii_mm": [30]},
}
