"""Stepper: the paper's iteration, one step or one stage at a time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import param

from .. import examples
from ..core.paper.moves import PaperRule
from ..errors import InputError
from ..maps.iteration import Step
from ..plots.steps import STAGES, stages_of
from . import controls as ui
from .base import DomainParameter, Editable
from .controls import Control, StatusLine
from .iteration_run import DEFAULT_TOL, STARTS, IterationRun
from .view import PLAY, Job, Player, recorded_page
from .worker import Progress, call_later, partial_progress

PAUSE = 0.9  # seconds for which a playing Stepper rests on each picture
EXPORTED_STEPS = 12  # steps that an exported page has at least, unless the run is shorter

_STAGE_NAMES = dict(zip(["μ", "ν", "Beltrami", "Correction", "Composition"], STAGES))
_MENUS: dict[str, tuple[str, dict[str, Any]]] = {
    "state": ("State", {"Keep μ, as the paper does": "mu", "Keep a map": "map"}),
    "mesh_size": ("Mesh", {"Coarse mesh": 0.35, "Medium mesh": 0.2, "Fine mesh": 0.12}),
    "rule": ("Step length", {"Line search": "search", "The paper's t": "paper"}),
    "start": ("Start", {f"{name.title()} start": name for name in STARTS}),
}
_ENDS = {"mu": "Until |μ| is uniform", "map": f"Until within {DEFAULT_TOL}"}  # if `tol` is None
HELP = {
    "The stages of a step": [
        "μ is the present Beltrami coefficient, and k = max |μ|. The extremal map has the least k, "
        "called k*, and its |μ| is the same everywhere.",
        "ν is the least coefficient that moves the numbered points as μ does, to first order. So "
        "μ − ν distorts without moving them, and can be taken away.",
        "Beltrami solves for the map g whose coefficient is t(μ − ν). The points drift a little.",
        "Correction brings them back, so that g changes nothing that matters.",
        "Composition goes from f to f ∘ g⁻¹. That lowers |μ| where it was largest.",
    ],
    "What is proved": [
        "k* lies between the lower and the upper bound, and K* = (1 + k*)/(1 − k*) between theirs.",
        "The paper keeps μ. Then k is a close estimate of k*, but no bound, because the map of μ "
        "misses the target's points by a little. The miss is relative to the gaps between them.",
        "If a map is kept instead, k is its upper bound. But the paper's steps then stall, and "
        "others take over. Choose under ⋯.",
    ],
}


class Stepper(Player):
    """The paper's iteration, one step or one stage at a time.

    It shows `tmviz.iterate(source, target)`, and computes each step when it is asked for. Each
    parameter can be assigned later, except `height`. A new problem starts again at step 0.

    Parameters
    ----------
    source, target : Domain, list of points or parameter, optional
        By default two pentagons. Of rings, tori and translation surfaces, it shows the quotients.
    paths, braid, matrix : optional
        One of them fixes the homotopy class on spheres or on tori, as for `iterate`.
    start : {"plain", "swirled", "extremal"} or function
        The starting map: that of `iterate`, the extremal map spoilt by a swirl, the extremal map
        itself, or your own map from the source to the target.
    state : {"map", "mu"}
        What the iteration keeps, as for `iterate`. With "mu", every step is the paper's.
    mesh_size : float
        From 0.01 to 0.8, as for `iterate`.
    rule : {"search", "paper"} or PaperRule
        How the length t of a step is chosen, as for `iterate`.
    tol : float, optional
        The run ends when the bounds on k are this close, or the mesh can do no more. By default
        it is 0.01; but with `state="mu"`, the run goes on until |μ| is uniform.
    index : int
        The step to show. Step 0 is the starting map.
    stage : {"mu", "nu", "beltrami", "correction", "composition"}
        The stage to show. A step that is not the paper's lacks the third and the fourth, and the
        last step has only the first two.
    by_stage : bool
        Whether `next` and `back` move by stages, and not by whole steps.
    view : {"domain", "model"}
        Whether to draw on the domain or on its model, which for a polygon is the half-plane.
    mesh : bool
        Whether to draw the triangles.
    playing : bool
        Whether it goes on by itself.
    height : int
        The height of the plots, in pixels.
    marks : {True, "dots", False}
        How to show the punctures, as for `tmviz.draw`.
    overlays : list of layers
        Your own lines, dots and text on the source, as for `tmviz.draw`.
    theme : {"auto", "light", "dark"}
        "auto" follows the page.

    Attributes
    ----------
    shown : Step or None
        The last step that was drawn. Unlike `step` it does not wait, and it is a parameter that
        other components can follow: `MuPlot(stepper.param.shown)`.

    Examples
    --------
    >>> stepper = Stepper([0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j], mesh_size=0.8)
    >>> stepper.step.k_lower <= 1 / 3 <= stepper.step.k
    True
    >>> stepper.by_stage = True
    >>> stepper.next()
    >>> stepper.index, stepper.stage
    (0, 'nu')
    """

    source = DomainParameter(doc="A domain, or a list of vertices.")
    target = DomainParameter(doc="As `source`.")
    paths = param.Parameter(doc="On spheres, the punctures' paths, as for `tmviz.iterate`.")
    braid = param.Parameter(doc="On spheres, a braid word, as for `tmviz.iterate`.")
    matrix = param.Parameter(doc="On tori, a matrix of SL(2, Z), as for `tmviz.iterate`.")
    start = param.Parameter("plain", doc="'plain', 'swirled', 'extremal', or a map of your own.")
    state = param.Selector(objects=["map", "mu"], doc="What is kept, as for `tmviz.iterate`.")
    mesh_size = param.Number(0.2, bounds=(0.01, 0.8), doc="As for `tmviz.iterate`.")
    rule = param.ClassSelector(default="search", class_=(str, PaperRule), doc="How t is chosen.")
    tol = param.Number(
        None,
        bounds=(1e-6, 1),
        doc=f"The gap between the bounds at which the run ends; None is {DEFAULT_TOL}.",
    )

    index = param.Integer(0, bounds=(0, None), doc="The step to show.")
    stage = param.Selector(objects=_STAGE_NAMES, doc="The stage of that step to show.")
    by_stage = param.Boolean(False, doc="Whether next and back move by stages.")
    view = param.Selector(objects={"On the domain": "domain", "On the half-plane": "model"})
    mesh = param.Boolean(False, doc="Draw the triangles.")
    shown = param.Parameter(constant=True, doc="The Step on the page, for others to follow.")
    height = param.Integer(500, bounds=(300, None), constant=True)

    _results = ("shown",)
    _problem: tuple[str, ...] = ("source", "target", "paths", "braid", "matrix")
    _problem += ("start", "state", "mesh_size", "rule", "tol")
    _inputs = (*_problem, "index", "stage", "view", "mesh")
    _saved_inputs = (
        "start",
        "state",
        "mesh_size",
        "rule",
        "tol",
        "index",
        "stage",
        "by_stage",
        "view",
        "mesh",
    )

    def __init__(
        self,
        source: Editable | param.Parameter | None = None,
        target: Editable | param.Parameter | None = None,
        **params: Any,
    ):
        if source is None and target is None:
            source, target = examples.pair("pentagon")
        super().__init__(source=source, target=target, **params)
        self._run = self._new_run()

    @property
    def step(self) -> Step:
        """The step at `index`. It waits until that is computed and drawn."""
        self.picture()
        return self.shown

    @property
    def steps(self) -> list[Step]:
        """The steps that have been computed so far."""
        self._require_leaders()
        return list(self._run.steps)

    def first(self) -> None:
        """Go to the first stage of the starting map."""
        self._set(index=0, stage="mu")

    def next(self) -> None:
        """Go on by one step, or by one stage if `by_stage` is set. At the end, stay there."""
        self._move(+1)

    def back(self) -> None:
        """Go back by one step, or by one stage if `by_stage` is set. At the start, stay there."""
        self._move(-1)

    def _move(self, by: int) -> None:
        index, stage = self._run.moved(self.index, self.stage, by, self.by_stage)
        self._set(index=index, stage=stage)

    def _at_end(self) -> bool:
        place = self.index, self.stage
        return self._run.moved(*place, +1, self.by_stage) == place

    @param.depends("playing", watch=True)
    def _started(self) -> None:
        if self.playing:
            if self._at_end():
                self.first()
            else:
                self.next()
            self._play(self._worker.pending)  # if nothing is pending, there was nowhere to go

    def _play_next(self, displayed: tuple[int, bool]) -> None:
        """While playing, ask for the next picture once the last has been shown, so none is lost."""
        if self.playing and displayed == self._requested:
            self.next()

    def _new_run(self) -> IterationRun:
        if not (callable(self.start) or self.start in STARTS):
            raise InputError(
                "start= must be 'plain', 'swirled', 'extremal', or a map from source to target."
            )
        if callable(self.start) and not (self.paths is None and self.braid is None):
            raise InputError(
                "paths=, braid= and start= each fix the homotopy class. Give only one."
            )
        options = {name: getattr(self, name) for name in ("state", "mesh_size", "rule", "tol")}
        return IterationRun(
            self.source,
            self.target,
            {"paths": self.paths, "braid": self.braid, "matrix": self.matrix},
            self.start,
            **options,
        )

    def _refresh(self, *events: Any) -> None:
        changed = {event.name for event in events}
        if changed & set(self._problem):
            self._run = self._new_run()
            if not ("index" in changed or self._follows("index")):
                self.index = 0
        super()._refresh()

    def _job(self) -> Job | None:
        """The job returns the run, the place asked for, the place reached, and its picture."""
        run, index, stage = self._run, self.index, self.stage
        options = self.view == "model", self.mesh

        def work(progress: Progress) -> Any:
            i = run.compute_to(index, progress)
            # A step that is not the paper's, or the last, has fewer stages.
            there = stage if stage in stages_of(run.steps[i]) else "mu"
            run.compute_to(
                i + 1 if there == "composition" else i, progress
            )  # it shows the next map
            return run, (index, stage), (i, there), run.picture(i, there, *options)

        return None if self.source is None or self.target is None else work

    def _show(self, result: Any) -> None:
        run, request, (index, stage), picture = result
        super()._show(picture)
        if run is self._run and request == (self.index, self.stage):
            self._set(index=index, stage=stage)
            self._play(self.playing and not self._at_end())
        with param.parameterized.edit_constant(self):
            self.shown = run.steps[index]
        if self.playing:
            call_later(PAUSE, partial(self._play_next, self._displayed))

    def _step_controls(
        self, run: IterationRun, place: tuple[int, str], play: Control
    ) -> list[Control]:
        """The buttons First, Back, Next and Play and the stages' tabs, as they are at `place`."""
        back, on = (run.moved(*place, by, self.by_stage) for by in (-1, +1))
        lacking = [name for name, s in _STAGE_NAMES.items() if s not in run.stages(place[0])]
        stages = ui.choice(self, "stage", "Stage", kind="tabs", off=lacking)
        chosen = list(_STAGE_NAMES)[STAGES.index(place[1])]
        return [
            ui.button("First", self.first, off=place == (0, "mu")),
            ui.button("Back", self.back, off=back == place),
            ui.button("Next", self.next, off=on == place),
            play,
            replace(stages, attributes=stages.attributes | {"value": chosen}),
        ]

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        count = len(self._run.steps)  # the slider reaches one further, unless the run has ended
        last = max(1, self.index, count - 1 if self._run.finished else count)
        ends = {"Until within 0.05": 0.05, "Until within 0.02": 0.02, _ENDS[self.state]: None}
        return {
            "bar": self._step_controls(self._run, (self.index, self.stage), self._play_button()),
            "more": [
                ui.slider(self, "index", "Step", max=last),
                ui.toggle(self, "by_stage", "By stage"),
                ui.toggle(self, "mesh", "Mesh"),
                ui.choice(self, "view", "View"),
                *(ui.choice(self, name, *menu) for name, menu in _MENUS.items()),
                ui.choice(self, "tol", "End", ends),
            ],
        }

    def _view_state(self) -> dict[str, Any]:
        return super()._view_state() | {"help": HELP}

    def _own_status(self) -> StatusLine:
        line = super()._own_status()
        if line.tone == "error" and self.index:
            return replace(line, buttons=[ui.button("Back to the start", self.first)])
        return line

    def _view_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        run, here = self._run, (self.index, self.stage)
        options = self.view == "model", self.mesh
        decorate = self._decorator()

        def record(progress: Progress) -> dict[str, Any]:
            last = max(EXPORTED_STEPS - 1, here[0])
            for i in range(last + 1):  # the steps take about as long as their pictures
                run.compute_to(i, partial_progress(progress, i / last / 2, 0))
            count = len(run.steps)
            places = [(i, stage) for i in range(count) for stage in run.stages(i)]
            places = [place for place in places if place != (count - 1, "composition")]
            pages = []
            for n, place in enumerate(places):
                progress(0.5 + n / len(places) / 2)
                moves = self._moves(run, place, places)
                bar = self._step_controls(run, place, PLAY)
                bar[2] = ui.button("Next", self.next, off="next" not in moves)
                picture = decorate(run.picture(*place, *options))
                pages.append(recorded_page(picture, bar, moves=moves))
            return {"at": places.index(here) if here in places else 0, "pages": pages}

        return record

    def _moves(
        self, run: IterationRun, place: tuple[int, str], places: list[tuple[int, str]]
    ) -> dict[str, int]:
        """For each control of an exported page, the index in `places` to which it leads."""
        goals = {name: (place[0], stage) for name, stage in _STAGE_NAMES.items()}
        goals["first"] = 0, "mu"
        for name, by in (("back", -1), ("next", +1)):
            index, stage = run.moved(*place, by, self.by_stage)
            goals[name] = index, stage if (index, stage) in places else "mu"
        return {k: places.index(to) for k, to in goals.items() if to != place and to in places}
