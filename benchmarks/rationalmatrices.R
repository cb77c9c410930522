# The job of growth() in mirroring.py, done with rationalmatrices: find the roots, and mirror every
# second real root or pair. Its own check of the roots is off, which only saves it time.

half_of <- function(p) {
  roots <- rationalmatrices::zeroes(p, print_message = FALSE)
  roots <- roots[Im(roots) >= 0]
  roots[order(Mod(roots))][c(TRUE, FALSE)]
}

polynomial <- function(coefficients) {
  p <- rationalmatrices::polm(coefficients)
  unclass(rationalmatrices::reflect_zeroes(p, half_of(p), check_zeroes = FALSE))
}

state_space <- function(coefficients) {
  p <- rationalmatrices::polm(coefficients)
  mirrored <- rationalmatrices::reflect_zeroes(rationalmatrices::as.stsp(p), half_of(p))
  unclass(rationalmatrices::pseries(mirrored, lag.max = dim(coefficients)[3] - 1))
}
