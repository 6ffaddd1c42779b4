"""What each reader is told of a reproduction fit, and which of its numbers are fitted."""

import html
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import corrlab as cl
from corrlab.experiments.reproduction.headline import Says, headline, short_names
from corrlab.experiments.reproduction.plot_style import labels
from corrlab.experiments.reproduction.report import EXPERIMENT
from corrlab.models.reproduction.fit import Found
from corrlab.presentation.headline import Headline
from corrlab.presentation.result import Audience
from tests.redrawn import EQUAL, Truth, redrawn

CLEAN = Truth(untouched=0, wild=0, variety=0)


def read_out(rows, translate=str, guess=None, audience=Audience.PARTICIPANT):
    """The headline's sentences, and the words of its picture."""
    fit = replace(cl.fit_reproduction(rows, draws=100), audience=audience)
    out = Headline(translate, guess)
    sentences = list(headline(fit, rows, out))
    pictures = re.sub(r'<img alt="(.*?)".*?>|<[^>]*>', r" \1 ", out.curve + out.caption + out.more)
    return sentences, html.unescape(pictures)


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


@pytest.mark.lengthy
def test_a_fitted_miss_is_never_called_the_mean():
    """Wild answers raise a plain mean far more than they raise the model's estimate."""
    rows = redrawn(CLEAN, 1, people=4, charts=10, channels=["bar", "area"], counts=[2, 8])
    wild = rows["participant"] == "p00"
    rows.loc[wild, "response"] = np.random.default_rng(0).random(wild.sum())
    plain = (rows["response"] - rows["reference"]).abs().groupby(rows["marks"]).mean()
    fit = cl.fit_reproduction(rows, draws=100)
    fitted = fit.params.query("parameter == 'abs_error' and condition == 'bar'")["estimate"]
    assert fitted.iloc[0] < plain[2] - 0.02
    assert fit.findings.get(Found.MISSES)["plain"] == pytest.approx(plain.to_dict())

    means = f"{plain[2]:.2f} with 2 marks and {plain[8]:.2f} with 8 marks"
    assert f"a plain average of {means}. " in fit.summary
    assert "By the model's estimates" in fit.summary
    (slide,) = EXPERIMENT.slides(fit, {})
    assert slide.sentence.endswith(f"The plot is fitted. The plain mean miss was {means}.")
    for ax in (slide.figure.axes[0], cl.plot(fit).axes[2]):
        assert list(ax.lines[0].get_ydata()) == fitted.tolist()
        assert ax.get_ylabel() == "Fitted size of a miss"


@pytest.mark.lengthy
def test_the_headline_and_the_summary_score_a_flat_angle_alike():
    rows = redrawn(CLEAN, 2, charts=30, channels=["angle"], counts=[2])
    rows["response"] = np.where(rows["reference"] == 1, 0.02, rows["reference"] - 0.02)
    assert "off by 2% in charts of 2 values" in " ".join(read_out(rows)[0])
    assert "0.02 with 2 marks" in cl.fit_reproduction(rows, draws=100).summary


@pytest.mark.lengthy
@pytest.mark.parametrize("audience", Audience)
@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (Found.NONE_MOVED, lambda rows: rows.assign(changed=False)),
        (Found.TOO_FEW, lambda rows: rows.head(4)),
        (Found.CONSTANT, lambda rows: rows.assign(response=0.5)),
        (Found.FALLS, lambda rows: rows.assign(response=1 - rows["reference"])),
        (Found.AT_THE_ENDS, lambda rows: rows.assign(response=rows["reference"].round())),
    ],
)
def test_a_refusal_gives_only_advice_that_its_reader_can_follow(kind, change, audience):
    rows = change(redrawn(EQUAL, 3))
    fit = replace(cl.fit_reproduction(rows), audience=audience)
    assert fit.findings.get(kind)
    again = audience.can_try_again and kind is not Found.TOO_FEW
    for text in (fit.summary, words(cl.plot(fit)), " ".join(read_out(rows, audience=audience)[0])):
        assert ("Try again" in text) == again
        assert "fit again" not in text or audience is Audience.ANALYST


@pytest.mark.lengthy
def test_a_class_of_one_is_not_called_you():
    fit = replace(cl.fit_reproduction(redrawn(EQUAL, 4), draws=100), audience=Audience.CLASS)
    plots = [words(cl.plot(fit, view=view)) for view in ("ranks", "claims")]
    assert not re.search(r"(?i)\byou\b|p00", " ".join([fit.summary, *plots]))


@pytest.mark.lengthy
@pytest.mark.parametrize("changed", [{}, {"exposure_ms": 200, "trials": 3, "feedback": True}])
def test_every_word_of_a_headline_can_be_translated(changed):
    texts = {text: text.upper() for text in cl.Reproduction().texts()}
    rows = redrawn(EQUAL, 5, channels=["bar", "area"]).assign(settings=json.dumps(changed))
    for own in (rows, rows.assign(response=0.5)):
        sentences, picture = read_out(own, lambda text: texts.get(text, text), ["area", "bar"])
        said = " ".join([*sentences, picture]).replace("McColeman et al.", "")
        assert sentences
        assert said == said.upper()


@pytest.mark.lengthy
def test_a_translation_is_not_a_changed_procedure():
    def changes(instructions):
        rows = redrawn(EQUAL, 6).assign(settings=json.dumps({"instructions": instructions}))
        return cl.fit_reproduction(rows, draws=100).changes

    assert changes({"Pause": "Halt"}) == ""
    assert changes("Remember it.") == Says.INSTRUCTIONS


def test_a_condition_keeps_its_channel_and_variant_in_a_saved_fit(tmp_path):
    rows = redrawn(EQUAL, 7, charts=4, channels=["luminance", "a, b (0a1b2c)"])
    brief = json.dumps({"exposure_ms": 200, "delay_ms": 0, "feedback": True})
    fit = cl.fit_reproduction(pd.concat([rows, rows.assign(settings=brief)]), draws=100)
    name = "a, b (0a1b2c), 200 ms, 0 ms delay, feedback"
    assert short_names(fit)[name] == "a, b, 200 ms, 0 ms delay, feedback"
    assert labels(fit)[name] == "a, b\n200 ms\n0 ms delay\nfeedback"
    again = cl.load_fit(replace(fit, audience=Audience.CLASS).save(tmp_path / "fit.npz"))
    assert again.findings == fit.findings.all(Found.CONDITION)
    assert again.summary == fit.summary
