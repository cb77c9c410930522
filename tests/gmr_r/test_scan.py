import pytest

from gmr_r.scan import Scan

DROPPED, IDENTITY = "imaginary part dropped", "identity substituted"


@pytest.mark.parametrize(
    ("body", "pattern"),
    [
        ("x <- Re(x)", DROPPED),
        ("sum(base::Re(x$a))", DROPPED),
        ("sapply(x, Re)", DROPPED),
        ("y <- Im(x) / Re(x)", None),
        ("'Re(x)' # Re(x)", None),
        ("x$Re + Real(x)", None),
        ("if (bad(x)) y <- diag(nrow(x)) else y <- solve(x)", IDENTITY),
        ("k <- dim(x)[1]; if (bad(x)) { diag(k) -> x }", IDENTITY),
        ("y <- diag(nrow(x)); y + x", None),
        ("if (bad(x)) y <- diag(x) else y <- x", None),
        ("if (bad(x)) { eye <- diag(2); x <- x + eye }", None),
        ("if (bad(x)) return(-1e5)", "sentinel"),
        ("if (bad(x)) { return(NaN) }", "sentinel"),
        ("x[x == 0] <- 10^(-100)", "sentinel"),
        ("if (bad(x)) y = 100000 else y = sqrt(x)", "sentinel"),
        ("if (bad(x)) return(x); return(0)", None),
        ("best <- 10^10; x[x < 0] <- 0", None),
        ("diag(x) <- abs(diag(x))", "abs of the diagonal"),
        ("diag(x) <- 1; abs(x)", None),
    ],
)
def test_patterns(session, body, pattern):
    findings = Scan(session, f"# one\n\nf <- function(x) {{\n  {body}\n}}\nRe(1)").findings()
    expected = [(pattern, "f", 4)] if pattern else []
    assert [(found.pattern, found.function, found.line) for found in findings] == expected


def test_call_graph(session):
    code = """
    a <- function(x) optim(x, b)
    b = function(x) { d <- 2; c(x) + d + x$a }
    c <- function(a) c(a - 1)
    d <- function() 1
    """
    assert Scan(session, code).call_graph() == {"a": ["b"], "b": ["c"], "c": ["c"], "d": []}
