"""Models as they are found: in an R script, beside their data, or copied from a PDF."""

import numpy as np
import pytest

from gibbs_lab.controls.typed_model.files import read_file
from samplers import BugsModel, sample
from samplers.bugs.reading.data import read_data
from samplers.bugs.reading.script import read_all
from samplers.formulas.errors import LanguageError

BODY = """{
  for (i in 1:N) { y[i] ~ dpois(m) }  # it's a count
  m ~ dgamma(2, 1) T(0.1, )
}"""
MODEL = f"model {BODY}"
DATA = "list(N = 3, y = c(4, 0, 2))"
VALUES = {"N": 3, "y": [4, 0, 2]}
STRING = f'text <- "{MODEL}"\n'
WRAPPINGS = {
    "a string": f'library(rjags)  # the "usual" way\n{STRING}plot(1, main = "y ~ dpois(m)")',
    "cat": f'cat(file = "m.txt", "{MODEL}", fill = TRUE)',
    "sink": f'sink("m.txt")\ncat("\n{MODEL}\n", fill = TRUE)\nsink()',
    "textConnection": f'fit <- jags.model(textConnection("{MODEL}"), n.chains = 2)',
    "writeLines": f'writeLines("{MODEL}", "m.bug")',
    "lines": "writeLines(c({}), con)".format(", ".join(f'"{s}"' for s in MODEL.splitlines())),
    "escapes": "m = '{}'".format(MODEL.replace("\n", r"\n").replace("'", r"\'")),
    "a raw string": f'm <- r"({MODEL})"',
    "curly quotes": f"m ← “{MODEL.replace('~', '∼')}”",
    "a function": f"m <- function() {BODY.replace(' T(', ' %_% T(')}\nfit <- lm(y ~ diff(x))",
    "one in another": f"fit <- function(k) {{\nm <- function() {BODY.replace(' T(', ';T(')}\n}}",
    "nimbleCode": f"code <- nimbleCode({BODY})",
    "R Markdown": f"Here's the model.\n```{{r}}\n{STRING}```\nAnd it's data:\n```{{r}}\n#\n```",
    "no R": f"{MODEL}\n\nData:",
}


def read(code, data=None, inits=None):
    return read_all(code, data, inits, None)


def outline(reading):
    return [(s.target, s.loops, s.arguments, s.truncation) for s in reading.parsed.statements]


@pytest.mark.parametrize("name", WRAPPINGS)
def test_a_model_and_its_data_are_taken_out_of_a_script(name):
    script = WRAPPINGS[name].replace("\n#\n", f"\n{DATA}\n") + f"\n{DATA}" * ("Mark" not in name)
    found = read(script)
    assert outline(found) == outline(read(MODEL))
    np.testing.assert_equal(found.data.values, VALUES)
    assert "N = 3, y (3 values)" in found.notices[0] and not found.inits.values
    assert read_file("inits and all.R", script.encode()).parts == {"code": script}


@pytest.mark.parametrize("name", WRAPPINGS)
def test_a_mistake_is_marked_in_the_script_as_it_was_given(name):
    script = "# A heading\n\n" + WRAPPINGS[name].replace("(2, 1)", "(2, -1)") + f"\n{DATA}"
    with pytest.raises(LanguageError) as caught:
        BugsModel(script, VALUES)
    place = caught.value.place
    assert (place.text, place.words) == (script, "-1")
    assert "dgamma(2, -1)" in script.splitlines()[place.line - 1]


def test_a_script_gives_the_draws_of_its_parts_and_says_what_was_taken():
    model = BugsModel(f"{STRING}d <- {DATA}\ninits <- list(list(m = 7), list(m = 8))\nquit()")
    assert model.cautions == (
        "The model was taken from lines 1 to 4 of this R script. None of the R was run. Data taken "
        "from line 5: N = 3, y (3 values). Inits taken from line 6: m. Not taken: any other list "
        "(line 6).",
    )
    by_hand = BugsModel(MODEL, VALUES, {"m": 7})
    assert np.array_equal(sample(model, 5).draws["m"], sample(by_hand, 5).draws["m"])


@pytest.mark.parametrize(
    ("rest", "start"),
    [
        (f"first <- list(m = 7)\nd <- {DATA}\njags.model(f, d, inits = list(first, first))", 7),
        (f"jags(inits = function() {{ list(m = 7, y = NA) }}, data = {DATA})", 7),
        (f"truth <- list(m = 7)\nd <- {DATA}", None),
        (f"inits <- function() list(m = rgamma(1, 1))\nd <- {DATA}", None),
        ("y <- c(4, 0,\n 2)\nn = length(y); m <- 7\ndata <- list('y' = y, N = n, z = f(y))", None),
        ('y <- c(4, 0, 2)\nN <- 3\njags.data <- c("y", "N")', None),
        (f"data1 <- list(N = 1, y = 1)\ndata2 <- {DATA}\nstr(data1); jags(data = data2)", None),
        (f"d <- list(N = 1, y = 1)\nd <- {DATA}\njags.model(f, d)", None),
        (f"d <- {DATA}\njags.model(f, d)\nd <- list(N = 1, y = 1)\njags.model(f, d)", None),
        ("d <- list(N = 3, y = as.integer(c(4.7, -0.5, 2)))", None),
        ("constants <- list(N = 3)\ndata <- list(y = c(4, 0, 2))", None),
    ],
)
def test_data_and_inits_are_told_apart(rest, start):
    found = read(STRING + rest)
    np.testing.assert_equal(found.data.values, VALUES)
    assert found.inits.values.get("m") == start


def test_a_winbugs_document_has_its_data_and_inits_in_any_order():
    found = read(f"list(m = 7)\n{MODEL}\n{DATA}\nlist(other = 1)")
    np.testing.assert_equal((found.data.values, found.inits.values), (VALUES, {"m": 7}))
    assert "Not taken: any other list (line 7)" in found.notices[0]


@pytest.mark.parametrize(
    "rest",
    [
        "d <- list(N = 3, y = rpois(3, 2))",
        "d <- list(N = 3, y = c(4, 0, 2) + 1)",
        "y <- c(4, 0, 2)\n" + "y[2] <- 5\nd <- list(N = 3, y = y)",
        "y <- c(4, 0, 2) +\n1\n" + "d <- list(N = 3, y = y)",
        "y <- c(4, 0, 2)\n" + "rev(y) -> y\nd <- list(N = 3, y = y)",
        "y <- c(4, 0, 2)\n" + "d <- with(table, list(N = 3, y = y))",
        "if (test) { y <- c(4, 0, 2) }\n" + "d <- list(N = 3, y = y)",
        "if (test) y <- c(4, 0, 2)\n" + "d <- list(N = 3, y = y)",
        "T <- 3\nd <- list(N = 3, y = 1:T)",
        f"d <- {DATA}\nd$y[1] <- NA",
        f"d <- {DATA}\nd <- lapply(d, rev)",
    ],
)
def test_data_that_r_would_work_out_are_asked_for(rest):
    with pytest.raises(LanguageError, match=r"not these data: (N, )?y"):
        read(STRING + rest)
    assert read(STRING + rest, {"y": [1, 1, 1], "N": 3}).data.values["y"].tolist() == [1, 1, 1]


def test_a_matrix_is_filled_as_the_program_that_reads_it_would():
    model = "model { y ~ dnorm(m * X[1, 2], 1); m ~ dflat() }"
    data = "list(y = 1, X = structure(.Data = c(1, 2, 3, 4), .Dim = c(2, 2)))"
    assert read(f"{model}\n{data}").data.values["X"][0, 1] == 2
    assert read(f"m <- '{model}'\n{data}").data.values["X"][0, 1] == 3
    assert read_data("a <- matrix(1:6, nr = 2, by = T)").values["a"][0].tolist() == [1, 2, 3]
    assert read_data("data.frame(a = 3:4)").values["a"].tolist() == [3, 4]
    values = read_data("a <- matrix(1:4, 2, 2, TRUE); b <- rep(1:2, 2, each = 2)").values
    np.testing.assert_equal(values, {"a": [[1, 2], [3, 4]], "b": [1, 1, 2, 2, 1, 1, 2, 2]})


def test_the_visitors_own_data_and_inits_come_first():
    script = f"{STRING}d <- {DATA}\ninits <- list(m = 7)"
    found = read(script, "y\n5\n6", "list(m = 1)")
    np.testing.assert_equal(found.data.values, {"y": [5, 6], "N": 2})
    assert found.inits.values == {"m": 1}
    assert "Your own data are used, and not the list on line 5" in found.notices[0]
    assert "From your own data: N." in read(script, {"N": 3}).notices[0]
    with pytest.raises(LanguageError, match="Line 5: y has one value in this list, and another"):
        read(script, {"y": [5, 6, 7, 8]})


def test_a_table_beside_a_script_keeps_its_cautions_and_yields_its_number_of_rows():
    found = read(f"{STRING}d <- list(y = log(t$y), N = 2)", "y\n5%\n6%\n7%")
    np.testing.assert_equal(found.data.values, {"y": [0.05, 0.06, 0.07], "N": 2})
    assert "divided by 100" in found.data.cautions[0][1]
    assert "R would work out y." in found.notices[0] and "table has 3 rows" in found.notices[0]
    plain = read(f"{STRING}d <- list(y = t$y, N = nrow(t))", "y\n5\n6\n7")
    assert plain.data.values["N"] == 3 and "work out" not in plain.notices[0]
    assert "divided by 100" in read(f"{STRING}d <- list(y = c('5%'), N = 1)").data.cautions[0][1]


def test_of_several_models_the_first_is_taken_and_the_others_are_named():
    found = read(f"{STRING}other <- function() {{ b ~ dflat() }}\n{DATA}")
    assert outline(found) == outline(read(MODEL))
    assert "has 2 models, and this is the first. To run another (line 5)" in found.notices[0]


@pytest.mark.parametrize(
    "script",
    [
        'm <- paste("model { m ~ dnorm(0,", precision, ") }")',
        'cat("model {")\ncat("a ~ dnorm(0, 1)")\ncat("b ~ dnorm(a, 1) }")',
    ],
)
def test_a_model_that_r_would_build_is_refused(script):
    with pytest.raises(LanguageError, match="no R is run"):
        read(script)


def test_the_characters_of_a_pdf_are_read():
    copied = read("µ ∼ dﬂat()\nb ← 2 ∗ µˆ2 − 1e−3\nc <− b", "“y” ← c(−1, 2)\nz <− 1", "{“b”: 1}")
    assert outline(copied) == outline(read("μ ~ dflat()\nb <- 2 * μ^2 - 1e-3\nc <- b"))
    np.testing.assert_equal(copied.data.values, {"y": [-1, 2], "z": 1})
    assert copied.inits.values == {"b": 1}


def test_inits_that_no_unknown_takes_are_skipped_with_a_notice():
    inits = 'list(m = 7, y = c(1, 1, 1), twice = 2, b = 1, .RNG.name = "base::Super-Duper")'
    model = BugsModel(f"{MODEL}\ntwice <- 2 * m", VALUES, inits)
    assert model.default_start() == {"m": 7}
    assert model.cautions == (
        "Skipped in the inits: y, twice (data, or computed by the model).",
        "Skipped in the inits: b (not in the model).",
        "Skipped in the inits: .RNG.name (the run has its own seed).",
    )


def test_a_line_may_end_after_the_dot_of_dim():
    data = read_data("list(R = structure(.Data = c(1, 2, 3, 4), .\n\tDim = c(2, 2)))")
    assert data.values["R"].tolist() == [[1, 2], [3, 4]]
