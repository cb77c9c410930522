# The fundamental form by each method of rationalmatrices, roots included. Its own check of the
# roots is off, which only saves it time.

inside <- function(p) {
  roots <- rationalmatrices::zeroes(p, print_message = FALSE)
  roots[Im(roots) >= 0 & Mod(roots) < 1]
}

polynomial <- function(coefficients) {
  p <- rationalmatrices::polm(coefficients)
  unclass(rationalmatrices::reflect_zeroes(p, inside(p), check_zeroes = FALSE))
}

state_space <- function(coefficients) {
  p <- rationalmatrices::polm(coefficients)
  mirrored <- rationalmatrices::reflect_zeroes(rationalmatrices::as.stsp(p), inside(p))
  unclass(rationalmatrices::pseries(mirrored, lag.max = dim(coefficients)[3] - 1))
}
