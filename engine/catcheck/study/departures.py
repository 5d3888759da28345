"""In words, the conditions of a study that differ from the defaults."""

from catcheck.arguments.sampling import lightness_planes
from catcheck.study.options import StudyOptions
from catcheck.study.plan import Plan
from catcheck.text.wording import format_option


def departures(plan: Plan) -> list[str]:
    """Phrases such as "degree 0.8". The lights, references, sets and checks are not among them."""
    grid, sampling, degrees = plan.sampling.grid, plan.sampling, plan.degrees
    has_planes = plan.set_with_planes is not None
    phrases = []
    if len(degrees) > 1:
        phrases.append(f"{len(degrees):,} degrees from {degrees[0]:.4g} to {degrees[-1]:.4g}")
    elif degrees[0] != StudyOptions.degree:
        phrases.append(f"degree {degrees[0]:.4g}")
    if plan.threshold:
        phrases.append(f"threshold {plan.threshold:g} (only values below −{plan.threshold:g} fail)")
    if grid.observer != "1931":
        phrases.append(f"the {grid.observer} observer")
    if plan.lighting.whites_used == "printed":
        phrases.append("printed whites")
    if grid.step != StudyOptions.step:
        phrases.append(f"a step of {grid.step:g} nm")
    if has_planes and sampling.lightness != lightness_planes(StudyOptions.lightness):
        phrases.append(f"L* = {format_option(list(sampling.lightness))}")
    if has_planes and sampling.tolerance != StudyOptions.tolerance:
        phrases.append(f"an L* tolerance of {sampling.tolerance:g}")
    if plan.adapting_luminance != StudyOptions.adapting_luminance:
        phrases.append(f"an adapting luminance of {plan.adapting_luminance:g} cd/m²")
    return phrases


def conditions_sentence(plan: Plan) -> str:
    """For a caption: a sentence with a space before it, or nothing if all is at its default."""
    phrases = departures(plan)
    return f" With {', '.join(phrases)}." if phrases else ""
