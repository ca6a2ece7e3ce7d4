"""How often a diagnosis is right, on generated traces: `python -m benchmarks.traces_trust [TRACES [SEED]]`.

It draws TRACES perfect bearings and as many with one to three faults. Seeds below 10,000 were used to
develop the method, so the default starts above them.
"""

import sys
from dataclasses import dataclass, field

from threadpoolctl import threadpool_limits

from benchmarks.generated_traces import Fault, GeneratedTrace, generate
from schemas.nrro import NrroDiagnoseRequest, NrroDiagnoseResult, NrroMeasureRequest, NrroMeasureResult
from solvers import nrro

NRRO_WARNINGS = {
    "nrro_uncertain",
    "low_frequency_noise",
    "speed_doubtful",
    "speed_not_measured",
    "lines_unresolved",
}
"""The warnings that put the NRRO in doubt. Others, such as removed spikes, excuse nothing."""


@dataclass
class Tally:
    """For each question, the answer from each trace or fault."""

    answers: dict[str, list[bool]] = field(default_factory=dict)

    def add(self, question: str, answer: bool) -> None:
        self.answers.setdefault(question, []).append(answer)

    def add_nrro(
        self, name: str, result: NrroDiagnoseResult | NrroMeasureResult, trace: GeneratedTrace
    ) -> None:
        is_right = 0.9 * trace.visible_nrro_rms_nm <= result.nrro_rms_nm <= 1.1 * trace.nrro_rms_nm
        is_warned = any(notice.code in NRRO_WARNINGS for notice in result.warnings)
        self.add(f"{name}: NRRO within 10%", is_right)
        self.add(f"{name}: NRRO within 10%, or with a warning about it", is_right or is_warned)
        self.add(f"{name}: such a warning is given", is_warned)
        self.add(f"{name}: speed within 0.1%", abs((result.speed_rpm or 0) / trace.speed_rpm - 1) <= 1e-3)


def is_found(fault: Fault, result: NrroDiagnoseResult) -> bool:
    """The likeliest cause of some line is this fault, at its true size within 15%."""
    return any(
        cause.surface == fault.surface
        and fault.order in cause.orders
        and abs(cause.waviness_um / fault.waviness_um - 1) <= 0.15
        for line in result.lines
        if not line.repeatable
        for cause in line.causes[:1]
    )


def blames_a_good_part(trace: GeneratedTrace, result: NrroDiagnoseResult) -> bool:
    faulty = {fault.surface for fault in trace.faults}
    return any(line.status == "explained" and line.causes[0].surface not in faulty for line in result.lines)


def measure(trace: GeneratedTrace) -> NrroMeasureResult:
    fields = {name: value for name, value in trace.request.items() if name not in ("bearing", "operation")}
    return nrro.measure(NrroMeasureRequest(**fields, speed_rpm=trace.request["operation"]["speed_rpm"]))


def tally_trace(tally: Tally, trace: GeneratedTrace) -> None:
    result = nrro.diagnose(NrroDiagnoseRequest(**trace.request))
    kind = "Faulty" if trace.faults else "Perfect"
    tally.add(f"{kind} bearings with an explained line on a good part", blames_a_good_part(trace, result))
    for fault in trace.faults:
        tally.add(
            f"{'Clear' if fault.is_clear else 'Other'} faults found within 15%", is_found(fault, result)
        )
    tally.add_nrro("diagnose", result, trace)
    tally.add_nrro("measure", measure(trace), trace)


def main(traces: int = 200, first_seed: int = 10_000) -> None:
    threadpool_limits(1)
    tally = Tally()
    for seed in range(first_seed, first_seed + traces):
        tally_trace(tally, generate(seed, fault_count=0))
        tally_trace(tally, generate(seed, fault_count=1 + seed % 3))
    for question, answers in sorted(tally.answers.items()):
        print(f"{question}: {sum(answers)} of {len(answers)} ({sum(answers) / len(answers):.1%})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
