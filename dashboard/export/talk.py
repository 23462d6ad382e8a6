"""Makes the slides of a study's talk, for the screen and for files."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.export.progress import ShareOfProgress
from dashboard.export.selection import Figures
from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Content
from hescore.figures.charts import Chart
from hescore.figures.edits import EDITS_KEY, Edits
from hescore.figures.slides import Slide
from hescore.reports.labels import with_labels
from hescore.reports.settings_notes import settings_line
from hescore.study.talk import SavedSlide, slides_of

TALK_TYPES = {
    "pdf": "application/pdf",
    "pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
}


def talk_file(slides: Sequence[Slide], suffix: str) -> bytes:
    """Return the slides as one file. ``suffix`` is "pdf", or "pptx" for PowerPoint."""
    # Matplotlib takes a second to import, which would delay the server's start.
    from hescore.figures.printing.talk_pdf import talk_pdf
    from hescore.figures.printing.talk_powerpoint import talk_powerpoint

    return {"pdf": talk_pdf, "pptx": talk_powerpoint}[suffix](slides)


def computed_talk(study: Context, figures: Figures, share: float) -> tuple[list[Slide], list[str]]:
    """Compute a study's slides. Also return a warning for each slide that had to be left out.

    The work counts as this ``share`` of the study's progress.
    """
    saved, slides, warnings = slides_of(study.keys), [], []
    for number, each in enumerate(saved, 1):
        length = share / len(saved)
        progress = ShareOfProgress(study.listener, f"Slide {number}", (number - 1) * length, length)
        progress.report("Computing")
        try:
            slides.append(_computed(each, figures, replace(study, listener=progress)))
        except InputError as error:
            problems = " ".join(map(with_labels, error.problems))
            warnings.append(f"Slide {number} was left out. {problems}")
    if not slides:
        raise InputError(*warnings or ["This study has no talk. Add a figure to the talk."])
    return slides, warnings


def _computed(saved: SavedSlide, figures: Figures, study: Context) -> Slide:
    section = figures[saved.figure].section
    context = slide_context(saved, section, study)
    slide = slide_of(saved.figure, section, section.build(context), context)
    block = slide.block
    if isinstance(block, Chart):
        block = Edits(saved.keys.get(EDITS_KEY, "")).of(saved.figure, block).for_files(block)
    title, caption = saved.title or block.title, with_labels(block.caption)
    return replace(slide, block=replace(block, title=title, caption=caption))


def slide_context(saved: SavedSlide, section: Section, study: Context) -> Context:
    """Return the request for a slide's report. It takes no setting from the study."""
    keys = study.resources.study({k: text for k, text in saved.keys.items() if k in section.keys})
    return Context(study.resources, keys, study.listener, interactive=False)


def slide_settings(section: Section, context: Context) -> str:
    """Name the settings behind a section's figures."""
    if not section.uses_scenario:
        return context.market.label
    line = settings_line(context.scenario, context.resources.label_of)
    return f"Unless varied above: {line}" if section.varies else line


def slide_of(name: str, section: Section, content: Content, context: Context) -> Slide:
    """Make a slide of a block of a section's content, or say why the content lacks that block."""
    block = content.get(name)
    if block is None or isinstance(block, Answer):
        reason = section.why_not_applicable(content)
        raise InputError(f"These settings give no such figure or table. {reason}".strip())
    return Slide.of(context.with_signal(block), content, slide_settings(section, context))
