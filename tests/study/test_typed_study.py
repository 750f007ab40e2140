"""The records, the codec and the graph, in memory."""

import importlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from crossdrain.catalog import STEPS, peak_methods
from crossdrain.catalog.curve_number import Cover
from crossdrain.catalog.parameters import Source
from crossdrain.catalog.study import StudyOptions
from crossdrain.feedback import Feedback
from crossdrain.files.study.loading import load_study
from crossdrain.peak_methods import registry
from crossdrain.steps.context import Purpose
from crossdrain.steps.graph import STAGES, EarlierResults, run_steps
from crossdrain.steps.updating import step_options_of
from crossdrain.study.tables import layers_of
from support import SAMPLE_STUDY


@pytest.fixture(scope="module")
def stored(sample_result):
    return load_study(Source.parse(sample_result.outputs["crossings"]), Feedback())


def test_a_record_cannot_change_and_holds_no_nan():
    cover = Cover(cn=70, cn_ii=np.nan)
    with pytest.raises(AttributeError):
        cover.cn = 80
    assert ((cover | Cover(cn=80)).cn, cover.cn, cover.cn_ii, cover.cn_amc) == (80, 70, None, "")
    with pytest.raises(KeyError, match="cnn"):
        Cover(cnn=80)


def test_every_step_is_in_one_stage_after_those_that_it_reads():
    steps = [step.name for stage in STAGES for step in stage.steps]
    assert sorted(steps) == sorted(STEPS)
    assert all(steps.index(earlier) < steps.index(name) for name in steps for earlier in STEPS[name].after)


def test_the_codec_gives_back_the_tables_that_it_read(stored, sample_result):
    for name, layer in layers_of(stored).items():
        pd.testing.assert_frame_equal(layer, sample_result.read(name), check_dtype=False, check_like=True, obj=name)


@pytest.mark.parametrize("seed", range(3))
def test_results_that_are_reused_equal_those_of_a_fresh_computation(stored, seed):
    rng = np.random.default_rng(seed)
    entries = {"cn": 90, "tc_min": 12, "q_design": 3, "return_period": 100, "culvert": "2 x 2 m box", "name": "A"}
    decisions = stored.decisions
    for name in rng.choice(list(entries), 3, replace=False):
        decisions = decisions.with_decision("", int(rng.choice(stored.numbers)), str(name), entries[name])
    options = step_options_of(StudyOptions(SAMPLE_STUDY))
    steps = [step for stage in STAGES[3:] for step in stage.steps]
    decided = replace(stored, decisions=decisions)
    fresh, reused = (
        run_steps(decided, steps, options, Purpose.WHOLE_STUDY, Feedback(), earlier).study
        for earlier in (None, EarlierResults(stored, stored.decisions, STAGES))
    )
    assert (
        sum(now.hydrographs is was.hydrographs for now, was in zip(reused.crossings, stored.crossings, strict=True))
        > 10
    )
    for one, other in zip(layers_of(fresh).values(), layers_of(reused).values(), strict=True):
        pd.testing.assert_frame_equal(one, other)


def test_a_peak_method_without_its_module_is_an_error(monkeypatch):
    monkeypatch.setitem(peak_methods.METHODS, "clark", peak_methods.METHODS["scs"])
    with pytest.raises(LookupError, match="clark must be both"):
        importlib.reload(registry)
