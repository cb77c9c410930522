"""What people paste, and the fits of other programs."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from pyaudit.errors import InputError
from pyaudit.inputs.models import read_model
from pyaudit.inputs.reading import Reading
from reference import InvalidModelError
from reference.conversion import from_statsmodels

THETA, C = np.array([[4.5, -3.25], [5, 0.125]]), np.array([[1, 0.5], [-2, 3.0]])


@pytest.fixture(params=["typed", "file"])
def read(request, tmp_path):
    def reader(text, **options):
        if request.param == "typed":
            return read_model(None, text, None, Reading(**options))
        (tmp_path / "model.txt").write_text(text, encoding="utf-8")
        return read_model(tmp_path / "model.txt", None, None, Reading(**options))

    return reader


@pytest.mark.parametrize(
    "text",
    [
        str(THETA),
        repr(THETA),
        "np.array([[4.5, -3.25],\n          [5.0, 0.125]], dtype=np.float64)",
        "np.matrix([[4.5, 5], [-3.25, .125]]).T",
        str(pd.DataFrame(THETA)),
        str(pd.DataFrame(THETA, ["y", "u"], ["y", "u"])),
        ">> Theta\n\nTheta =\n\n    4.5000   -3.2500\n    5.0000    0.1250\n",
        "ans =\n\n   1.0e-02 *\n\n  450.0000 -325.0000\n  500.0000   12.5000",
        "Theta =\n\n  Column 1\n\n    4.5000\n    5.0000\n\n  Column 2\n\n   -3.2500\n    0.1250",
        "% estimates\nclear all\nTheta = [4.5, ... first\n -3.25  % y\n 5 0.125];\n",
        "Theta = [4.5 5; -3.25 0.125]';",
        "Theta = -0.5 * [-9 6.5; -10 -0.25]",
        "2×2 Matrix{Float64}:\n 4.5  -3.25\n 5.0   0.125",
        "structure(c(4.5, 5, -3.25, 0.125), .Dim = c(2L, 2L), .Dimnames = list(NULL, c('a', 'b')))",
        'structure(list(a = c(4.5, 5), b = c(-3.25, 0.125)), class="data.frame", row.names = 1:2)',
        "Theta <- matrix(c(4.5, 5, -3.25, 0.125), 2)",
        "matrix(c(4.5, -3.25, 5, 0.125), ncol = 2, byrow = TRUE)",
        "A = [9/2 -13/4; 5 1/8]",
        "((4.5, -3.25), (5, 0.125))",
        "tensor([[ 4.5000, -3.2500],\n        [ 5.0000,  0.1250]])",
        r"matrix Theta = (4.5, -3.25 \ 5, 0.125)",
        "let Theta = { 4.5 -3.25, 5 0.125 };",
        r"\begin{tabular}{rr} \(4.5\) & \(-3.25\) \\ \(5\) & \(0.125\) \end{tabular}",
        "Theta = zeros(2,2,1);\nTheta(:,:,1) = [4.5 -3.25; 5 0.125];",
        "rbind(c(4.5, -3.25), c(5, 0.125))",
        "cbind(c(4.5, 5), c(-3.25, 0.125))",
        "matrix(c(9/2, 5, -13/4, 2^-3), nr = 2)",
        "structure(c(0x1.2p+2, 0x1.4p+2, -0x1.ap+1, 0x1p-3), dim = c(2L, 2L))",
        "Theta = [36 -26; 40 1] / 8;\neig(Theta)",
        "a = 4.5; Theta = [a -3.25; 5 a/36]",
        "Theta = [[4.5; 5] [-3.25; 0.125]]",
        "reshape([4.5 5 -3.25 0.125], 2, 2)",
        "np.array([4.5, -3.25, 5, 0.125]).reshape(2, 2)",
        f"In [3]: print(Theta)\nOut[3]: \n{THETA}",
        "##      [,1]   [,2]\n## [1,]  4.5 -3.250\n## [2,]  5.0  0.125",
        "Theta = 2×2\n10-1 ×\n\n 45 -32.5\n 50 1.25",
        "Theta =\n\n 9/2 -13/4\n 5 1/8",
        r"\frac18 \begin{pmatrix} 36 & 40^{**} \\ -26 & 1 \end{pmatrix}^\top",
        "\\begin{tabular}{lrr}\n\\toprule\n & y & u \\\\\ny & 4.5 & -3.25 \\\\\n"
        "u & 5 & 0.125 \\\\\n\\end{tabular}",
        "$$\\hat{\\Theta} = \\begin{pmatrix}\n4.5 & - 3.25 \\\\\n5 & \\frac{1}{8}"
        " \\\\\n\\end{pmatrix}$$",
        r"\left[\begin{array}{rr} \phantom{-}4{,}5 & -3.25\\[2pt] 5 & 1.25 \times"
        r" 10^{-1} \end{array}\right]",
    ],
)
def test_theta(read, text):
    assert_array_equal(read(text).gmr_form(), [THETA, np.eye(2)])


@pytest.mark.parametrize(
    "text",
    [
        "Theta = [4.5 -3.25; 5 .125]; C = [1 .5; -2 3];",
        "model.Theta = [4.5 -3.25; 5 .125];\nmodel.C = [1 .5; -2 3];",
        "Theta =\n\n 4.5 -3.25\n 5 0.125\n\nC =\n\n 1.0e+02 *\n\n 0.01 0.005\n -0.02 0.03",
        "$Theta\n     [,1]   [,2]\n[1,]  4.5 -3.250\n[2,]  5.0  0.125\n\n$C\n    "
        " [,1] [,2]\n[1,]    1  0.5\n[2,]   -2  3.0",
        repr({"Theta": THETA, "C": C}),
        "## $Theta\n## y u\n## y 4.5 -3.25\n## u 5 .125\n## \n## $C\n## 1 .5\n## -2 3",
        "Theta <- rbind(c(4.5, -3.25), c(5, .125))\n## [1,] 4.5\nC <- rbind(c(1, .5), c(-2, 3))",
        f">>> Theta\n{THETA!r}\n>>> C\n{C!r}",
        f"Theta\n{THETA}\nC\n{C}",
        "> fit$Theta\n [,1] [,2]\n[1,] 4.5 -3.25\n[2,] 5 0.125\n"
        "> fit$C\n [,1] [,2]\n[1,] 1 0.5\n[2,] -2 3",
        r"\begin{aligned} \Theta &= \pmatrix{4.5 & -3.25 \cr 5 & .125} \\ C &="
        r" \left(\begin{matrix} 1 & .5 \\ -2 & 3 \end{matrix}\right) \end{aligned}",
        f"import numpy as np\nTheta = np.{THETA!r}\nC = np.{C!r}",
        "Theta: [[4.5, -3.25], [5, 0.125]]\nC: [[1, 0.5], [-2, 3]]",
        r"\Theta = \begin{bmatrix}4.5&-3.25\\5&.125\end{bmatrix},\quad C ="
        r" \begin{bmatrix}1&.5\\-2&3\end{bmatrix}.",
    ],
)
def test_theta_and_c(read, text):
    assert_array_equal(read(text).gmr_form(), [THETA, C])


@pytest.mark.parametrize(
    "text",
    [
        "Theta(:,:,1) =\n\n 4.5 -3.25\n 5 0.125\n\nTheta(:,:,2) =\n\n 1 0.5\n -2 3",
        "Theta{1} = [4.5 -3.25; 5 .125];\nTheta{2} = [1 .5; -2 3];",
        "Theta = cat(3, [4.5 -3.25; 5 .125], [1 .5; -2 3]);",
        "Theta =\n Columns 1 through 3\n 4.5 -3.25 1\n 5 0.125 -2\n Column 4\n 0.5\n 3",
        ", , 1\n\n     [,1]   [,2]\n[1,]  4.5 -3.250\n[2,]  5.0  0.125\n\n, , 2\n\n"
        "     [,1] [,2]\n[1,]    1  0.5\n[2,]   -2  3.0",
        "MA( 1 )-matrix\n [,1] [,2]\n[1,] 4.5 -3.25\n[2,] 5 0.125\nMA( 2 )-matrix\n"
        " [,1] [,2]\n[1,] 1 0.5\n[2,] -2 3",
        "Theta\nlag 1\n4.5 -3.25\n5 0.125\nlag 2\n1 0.5\n-2 3",
        "Theta 1\n4.5 -3.25\n5 0.125\nTheta 2\n1 0.5\n-2 3",
        f"Theta = {np.array([THETA, C])}",
        "T1 = [4.5 -3.25; 5 .125]; T2 = [1 .5; -2 3]; Theta = [T1 T2];",
        "Theta =\n\nans(:,:,1) =\n\n 4.5 -3.25\n 5 0.125\n\nans(:,:,2) =\n\n 1 0.5\n -2 3",
        "Theta =\n{\n  [1,1] =\n\n 4.5 -3.25\n 5 0.125\n\n  [1,2] =\n\n 1 0.5\n -2 3\n\n}",
        r"\Theta(L) = I_2 - \begin{bmatrix} 4.5 & -3.25 \\ 5 & .125 \end{bmatrix} L"
        r" + \begin{bmatrix} -1 & -.5 \\ 2 & -3 \end{bmatrix} L^2",
        "[1 - 4.5z - z^2, 3.25z - 0.5z^2; -5z + 2z^2, 1 - z/8 - 3z^2]",
        "y_t = u_t - [4.5 -3.25; 5 .125] u_{t-1} - [1 .5; -2 3] u_{t-2}",
    ],
)
def test_two_lags(read, text):
    assert_array_equal(read(text).polynomial.coefficients, [np.eye(2), -THETA, -C])


def test_a_product_of_matrices_keeps_its_order(read):
    model = read("(I - [4.5 -3.25; 5 .125]z)[1 .5; -2 3]")
    assert_array_equal(model.polynomial.coefficients, [C, -THETA @ C])


def test_what_mts_prints(read):
    model = read(
        "Number of parameters: 6\nEstimate Std. Error t value\n[1,] 0.1 0.2 0.5\n"
        "Estimates in matrix form:\nConstant term:\nEstimates: 1.5 0.4\nMA coefficient matrix\n"
        "MA( 1 )-matrix\n [,1] [,2]\n[1,] 4.5 -3.25\n[2,] 5 0.125\n"
        "Residuals cov-matrix:\n [,1] [,2]\n[1,] 4 0\n[2,] 0 9\n----\naic= 6.7"
    )
    assert_array_equal(model.gmr_form(), [THETA, np.diag([2, 3])])
    assert model.notes[0].startswith("Left out: lines 1 to 6")


def test_matlab_4(tmp_path):
    scipy.io.savemat(tmp_path / "old.mat", {"Theta": THETA, "C": C}, format="4")
    assert_array_equal(read_model(tmp_path / "old.mat").gmr_form(), [THETA, C])
    large = {"C": C, "Theta": np.zeros((6000, 1000), "u1")}
    scipy.io.savemat(tmp_path / "large.mat", large, format="4")
    with pytest.raises(InputError, match="number of cells is above the limit"):
        read_model(tmp_path / "large.mat")


def test_numpy_wraps_long_rows(read):
    theta = np.random.default_rng(0).normal(size=(9, 9)).round(8)
    for text in (str(theta), repr(theta)):
        assert text.count("\n") > 9
        assert_array_equal(read(text).gmr_form()[0], theta)


@pytest.mark.parametrize(
    ("text", "coefficients"),
    [
        ("1 − 1.2z + 1.6z²", [1, -1.2, 1.6]),
        ("1-1.2*L+1.6*L**2", [1, -1.2, 1.6]),
        ("θ(B) = 1,6 B^{2} - 1,2 B + 1", [1, -1.2, 1.6]),
        ("2 + z^3", [2, 0, 0, 1]),
        ("1 + (-1.2)Z + 8/5 Z*Z = 0", [1, -1.2, 1.6]),
        ("MA(2): 1 + -1.2z + 1.6z2", [1, -1.2, 1.6]),
        (r"$1 - \frac{6}{5}\,L + 1.6\,L^{2}$", [1, -1.2, 1.6]),
        ("2(1 - 0.5L)^2", [2, -2, 0.5]),
        (
            r"X_t = \mu + \varepsilon_t - 1.2\varepsilon_{t-1} + 1.6\varepsilon_{t-2}",
            [1, -1.2, 1.6],
        ),
        ("y(t) - 0.5y(t-1) = 10 + e(t) + 2e(t-2)", [1, 0, 2]),
        ("yₜ = εₜ − 1.2εₜ₋₁", [1, -1.2]),
        ("y_t = e_t + 0.5e_t-1", [1, 0.5]),
        ("(1 - 0.5B)y_t = (1 + 2B)a_t", [1, 2]),
        (r"\theta_1 = 1.2, \theta_2 = -1.6", [1, -1.2, 1.6]),
        ("ma1 intercept\n0.5 2.4", [1, 0.5]),
        (",0\nma.L1,0.5\nsigma2,4.0", [2, 1]),
        ("{'ma.L1': np.float64(0.5), 'sigma2': np.float64(4.0)}", [2, 1]),
        (
            "structure(list(coef = c(ma1 = 0.5), sigma2 = 4, arma = c(0L, 1L, 0L, 0L, 1L, 0L, 0L),"
            ' call = arima(x = y[-1], xreg = time(y) - 1920)), class = "Arima")',
            [2, 1],
        ),
        ("1 - 1e-2z", [1, -0.01]),
        ("(1 - 0.5L)(1 + 0.25L^2)", [1, -0.5, 0.25, -0.125]),
        ("theta = [1.2, -1.6]; sigma2 = 4", [2, -2.4, 3.2]),
        ("c(ar1 = 0.5, ma1 = -1.2, ma2 = 1.6, intercept = 3)", [1, -1.2, 1.6]),
        ("list(Theta = 3:2)", [1, -3, -2]),
        ("ma1 ma2\n-1.2 1.6", [1, -1.2, 1.6]),
        ("const 0.1\nma.L1 -1.2\nma.L2 1.6\nsigma2 4.0\ndtype: float64", [2, -2.4, 3.2]),
    ],
)
def test_scalar_models(read, text, coefficients):
    assert_array_equal(read(text).polynomial.coefficients.ravel(), coefficients)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 -1.2 1.6", r"as in \"1 - 1\.2z.*--layout lags"),
        ("1 + z + 2z", "two terms"),
        ("1 + z^-1", "no polynomial"),
        ("1 + z^999999999", "above the limit"),
        (str(np.ones((40, 40))), "shortened"),
        ("Theta = [1 - 2; 3 4]", "'-' is not a real number"),
        ("Theta = [1 2; 3 4] + 10", "'\\+ 10' is not understood"),
        ("Theta = [1 2; 3 4] * [1 2; 3 4]", "only be multiplied or divided by a number"),
        ("a = 2; Theta = [a - 1 2; 3 4 5; 6 7 8]", "not understood"),
        ("Theta = [a 2; 3 4]", "Theta is not written out"),
        ("Theta = np.reshape([1, 2, 3, 4], (2, 2))", "do not make a matrix"),
        (r"\begin{pmatrix} 1\frac{1}{2} & 2 \\ 3 & 4 \end{pmatrix}", "not a real number|not under"),
        (r"I - \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}", "not understood"),
        ("1 - 1.2z^-1", "negative power"),
        ("1 - 1.2z 1.6z^2", "no polynomial"),
        ("(1 + z) / (1 - z)", "divides by"),
        ("phi(L) = 1 - 0.5L", "AR part"),
        ("y_t = 0.5y_{t-1} + e_t", "needs a shock and its lags"),
        ("y_t = e_t - θ e_{t-1}", "needs a shock and its lags"),
        ("e_t = y_t - 0.5y_{t-1}", "may have only shocks"),
        ("y_t = 0.5x_{t-1} + e_t + 2e_{t-1}", "may have only shocks"),
        ("y_t = 0.5y_t + e_t + 2e_{t-1}", "may have only shocks"),
        ("u_t = 0.5u_{t-1} + 0.2u_{t-2}", "may have only shocks"),
        ("Theta = [1 2; 3 4] .* [1 2; 3 4]'", "only be multiplied or divided by a number"),
        ("Theta = [1 2; 3 4]; C = linalg.cholesky(eye(2))", "C is not written out"),
        ("Theta = [1 2; 3 4]; C = sqrtm(eye(2))'", "C is not written out"),
        ("I + [1 2 3; 4 5 6]z", "not square"),
        ("ma:\n- -1.2\n- 1.6\nsigma2: 4", "YAML"),
        ("  coef  std err  z  P>|z|\nma.L1 0.5 0.1 5 0.0", "printed summary"),
        ("L1.e(y).y 0.5\nL1.e(u).y 0.1", "from_statsmodels"),
        ("# name: Theta\n# ndims: 3\n 1 1 2\n 0.5\n 0.2", "save -v7"),
        (r"\begin{pmatrix} 1 & 2 \\ (0.1) & (0.1) \end{pmatrix}", "standard errors"),
        ("Theta = [1 2; 3 4];\nTheta(1,2) = 0;", "line 2"),
        ("Theta = [1 2; 3 4];\nC = chol(S);", "C is not written out"),
        ("Theta = [1 2; 3 4]\nTheta = [1 0; 0 1]", "twice"),
        ("[1 2; 3 4]\n[1 0; 0 1]", "each needs a name"),
        ("Theta = [1 2; 3 4", "bracket missing"),
        ("Theta\n0,5", "--decimal ,"),
        (r"\begin{bmatrix} 1 & \\ & 4 \end{bmatrix}", "empty entry"),
        ("structure(list(Theta = diag(2), Sigma = diag(2)), class = 'varma')", "class varma"),
        ("list(Theta = array(1:8, c(2, 2, 2)))", "--layout lag-first"),
        ("list(Theta = 1:999999999)", "above the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_arima_agrees_with_the_impulse_responses_of_r(tmp_path):
    code = """
    fit <- arima(log(UKgas), c(1, 1, 2), c(1, 1, 1), xreg = sin(1:108)); saveRDS(fit, "fit.rds")
    dput(fit, "fit.txt", control = c("all", "digits17"))
    ols <- glm(am ~ wt, binomial, mtcars)
    save(fit, ols, file = "both.rda")
    cat(sprintf("%a", sqrt(fit$sigma2) * c(1, ARMAtoMA(ma = fit$model$theta, lag.max = 6))))"""
    printed = subprocess.check_output(["Rscript", "-e", code], cwd=tmp_path, text=True)
    for name in ("fit.rds", "fit.txt", "both.rda"):
        coefficients = read_model(tmp_path / name).polynomial.coefficients.ravel()
        assert_allclose(coefficients, list(map(float.fromhex, printed.split())), rtol=1e-14)
    with pytest.raises(InputError, match="whose sign is plus"):
        read_model(tmp_path / "fit.rds", reading=Reading(sign="minus"))


A, B = "matrix(c(4.5, 5, -3.25, 0.125), 2)", "matrix(c(1, -2, 0.5, 3), 2)"
ZERO = np.zeros((2, 2))


@pytest.mark.parametrize(
    ("fields", "lags"),
    [
        (f"MAorder = 2, Theta = cbind({A}, {B}), Phi = {B}, Ph0 = c(1, 2)", [THETA, C]),
        (f"MAorder = 3, MAlags = c(1, 3), Theta = cbind({A}, {B})", [THETA, ZERO, C]),
        (f"Kindex = c(1, 1), Theta = {A}, Ph0 = {B}", [np.linalg.inv(C) @ THETA]),
        (
            f"sorder = 1, period = 2, regTheta = {A}, seaTheta = {B}, switch = FALSE",
            [THETA, C, -THETA @ C],
        ),
        (
            f"sorder = 1, period = 2, regTheta = {A}, seaTheta = {B}, switch = TRUE",
            [THETA, C, -C @ THETA],
        ),
    ],
    ids=["VARMA", "VMAs", "Kronfit", "sVARMA", "switched"],
)
def test_the_fits_of_mts(fields, lags):
    model = read_model(None, f"list({fields}, Sigma = diag(4, 2))")
    assert_allclose(
        model.polynomial.coefficients, 2 * np.array([np.eye(2), *-np.array(lags)]), rtol=1e-14
    )


def test_statsmodels_agrees_with_its_own_impulse_responses():
    tsa = pytest.importorskip("statsmodels.tsa.api")
    y = np.random.default_rng(0).normal(size=(60, 2))
    seasonal = {"order": (0, 0, 1), "seasonal_order": (0, 0, 1, 4), "trend": "n"}
    for results in (
        tsa.ARIMA(y[:, 0], **seasonal).smooth([0.5, -0.3, 4.0]),
        tsa.SARIMAX(y[:, 0], concentrate_scale=True, **seasonal).smooth([0.5, -0.3]),
    ):
        variance = results.params[-1] if len(results.params) == 3 else results.scale
        expected = np.sqrt(variance) * results.impulse_responses(5)
        assert_allclose(from_statsmodels(results).coefficients.ravel(), expected, atol=1e-14)
    results = tsa.VARMAX(y, order=(0, 2), trend="n").smooth([*np.arange(1, 9) / 20, 2, 0.9, 0.4])
    responses = [results.impulse_responses(2, j, orthogonalized=True) for j in range(2)]
    assert_allclose(from_statsmodels(results).coefficients, np.stack(responses, axis=2), atol=1e-14)
    for other in (tsa.VAR(y).fit(1), results.model, THETA):
        with pytest.raises(InvalidModelError, match="expected the results"):
            from_statsmodels(other)


@pytest.mark.parametrize(
    "text",
    [
        "y_t = 0.7y_{t-1} + e_t - 2e_{t-1}",
        "y_t = e_t - 0.7 y_{t-1} - 2 e_{t-1} + -0.1 y_{t-2}",
        "u(t) = u(t-1) + 3 + e(t) - 2*e(t-1)",
        r"$y_t = c + \phi_1 y_{t-1} + \varepsilon_t - 2\varepsilon_{t-1}$",
        "y = 0.7*y(-1) + e - 2*e(-1);",
    ],
)
def test_the_ar_terms_of_an_equation_are_named_and_left_out(read, text):
    model = read(text)
    assert_array_equal(model.polynomial.coefficients.ravel(), [1, -2])
    assert any(note.startswith("The lags of") for note in model.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Sigma = [4 2; 2 10]; C = chol(Sigma)';",
        "S = [4 2; 2 10]; C = chol(S, 'lower');",
        "S <- matrix(c(4, 2, 2, 10), 2)\nC <- t(chol(S))",
        "S = np.array([[4, 2], [2, 10]])\nC = np.linalg.cholesky(S)",
        "L = [2 0; 1 3]; Sigma = L*L';",
        "L <- rbind(c(2, 0), c(1, 3))\nSigma <- L %*% t(L)  # covariance",
        "L = np.array([[2, 0], [1, 3]])\nSigma = L @ L.T",
    ],
)
def test_a_script_that_derives_c_or_sigma(read, text):
    model = read(f"Theta = [[4.5, -3.25], [5, 0.125]]\n{text}")
    factor = np.array([[2, 0], [1, 3]])
    assert_allclose(model.polynomial.coefficients, [factor, -THETA @ factor])


def test_the_identity_by_its_letter():
    model = read_model(None, "4.5 -3.25; 5 0.125", "I")
    assert_array_equal(model.polynomial.coefficients, [np.eye(2), -THETA])


def test_a_call_of_r_is_no_lag(read):
    assert_array_equal(read("Theta = c(-2)").polynomial.coefficients.ravel(), [1, 2])
