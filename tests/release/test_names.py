"""A program written against the release keeps working."""

import inspect
import runpy
from importlib.metadata import entry_points

import numpy as np
import pytest

import samplers
from tests.release.pins import FOLDER, pinned

NAMES = pinned("names")


def parameters_of(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def test_every_name_is_still_exported():
    assert set(NAMES["exported"]) <= set(samplers.__all__) <= set(vars(samplers))


@pytest.mark.parametrize("name", NAMES["signatures"])
def test_a_signature_only_gains_optional_arguments_at_its_end(name):
    then, now = NAMES["signatures"][name], parameters_of(getattr(samplers, name))
    assert now[: len(then)] == then
    assert all(default is not None for _, _, default in now[len(then) :])


@pytest.mark.parametrize("name", NAMES["datasets"])
def test_a_data_set_keeps_its_values(name):
    data = getattr(samplers.datasets, name)
    assert data.credit
    for field, values in NAMES["datasets"][name].items():
        assert list(getattr(data, field)) == values


@pytest.mark.parametrize("source", NAMES["keys"])
def test_a_model_keeps_its_keys_and_a_run_its_members(source):
    model = eval(source, vars(samplers).copy())
    run = samplers.sample(model, iterations=5, chains=2)
    assert (run.iterations, run.chains, run.model) == (5, 2, model)
    assert model.cautions == ()
    assert set(run.capped) <= set(run.acceptance)
    for key, median in NAMES["keys"][source].items():
        assert run.values(key=key).shape == (2, 5)
        if median is not None:
            marginal = model.marginal(key=key)
            assert marginal.quantile(np.array([0.5])) == pytest.approx([median], rel=2e-3, abs=1e-3)
            assert marginal.cdf(np.array([median])) > 0.49


def test_a_summary_keeps_its_quantiles_and_statuses():
    result = samplers.summary(samplers.sample(samplers.Normal(), 20))["theta"]
    assert {0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975} <= set(result.quantiles)
    assert result.status == "too short"


def test_an_exported_script_of_version_1_runs(capsys):
    run = runpy.run_path(str(FOLDER / "script_1.txt"))["run"]
    assert run.draws["mu"].shape == (2, 60, 4)
    assert "tau median" in capsys.readouterr().out


def test_the_command_is_there():
    (command,) = entry_points(group="console_scripts", name="gibbs-lab")
    assert callable(command.load())
