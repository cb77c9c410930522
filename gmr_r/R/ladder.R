# The single repairs that the audit applies to GMR's code, one at a time.

# A Householder reflection, scaled so that its first column is v over its Hermitian length.
unitary_basis <- function(v) {
  v <- as.vector(v) / sqrt(sum(Mod(v)^2))
  phase <- if (v[1] == 0) 1 else v[1] / Mod(v[1])
  normal <- v + phase * (seq_along(v) == 1)
  -phase * (diag(length(v)) - 2 * outer(normal, Conj(normal)) / sum(Mod(normal)^2))
}

# `published` is bound to GMR's function, which by then calls unitary_basis.
pairs_together <- function(Theta, C, w) {
  values <- eigen(Theta)$values
  partner <- vapply(values, function(value) which.min(Mod(values - Conj(value))), 1L)
  if (any((w == 1) != (w[partner] == 1))) stop("w splits a conjugate pair")
  published(Theta, C, w)
}

# Multiplies C by the unitary factor that turns it into the Hermitian square root of C C*.
rotated_to_real <- function(Theta, C, w) {
  form <- pairs_together(Theta, C, w)
  parts <- svd(form$C)
  list(Theta = form$Theta, C = form$C %*% parts$v %*% Conj(t(parts$u)))
}
