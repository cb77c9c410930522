# A replica of the mirroring procedure of Gourieroux, Monfort and Renne (2019), written from its
# mathematics. It has the procedure's faults on purpose: do not use it to mirror anything.
#
# Let Theta x = lambda x. The procedure turns C by a basis Q that starts with v = C^-1 x, so that
# the first shock alone carries lambda, and then moves lambda to 1/Conj(lambda). Q is orthonormal
# in the bilinear form a'b. That is unitary, as it would have to be, only when v is real.

# Q of the factorisation A = QR with Q'Q = I. A is the identity with v put in front and one axis
# left out: the first, unless v has no part along it.
bilinear_basis <- function(v) {
  n <- length(v)
  Q <- cbind(as.vector(v), diag(n)[, -(if (v[1] == 0) n else 1)])
  for (k in seq_len(n)) {
    pivot <- sum(Q[, k]^2)
    if (pivot == 0) stop("pivot ", k, " of the bilinear QR factorisation is zero")
    Q[, k] <- Q[, k] / sqrt(pivot)
    Q <- Q - Q[, k] %o% (colSums(Q[, k] * Q) * (seq_len(n) > k))
  }
  Q
}

# Theta changes by a multiple of the projector onto the new C's first column, along the others.
move_eigenvalue <- function(form, lambda) {
  if (lambda == 0) stop("the eigenvalue 0 has no mirror image")
  now <- eigen(form$Theta)
  x <- now$vectors[, which.min(Mod(now$values - lambda))]
  C <- form$C %*% bilinear_basis(solve(form$C, x))
  C[, 1] <- -Conj(lambda) * C[, 1]
  list(Theta = form$Theta + (1 / Conj(lambda) - lambda) * C[, 1] %o% solve(C)[1, ], C = C)
}

# Moves each eigenvalue whose entry in w is not 1, in the order of eigen().
mirror_selection <- function(theta, impact, w) {
  Reduce(move_eigenvalue, eigen(theta)$values[w != 1], list(Theta = theta, C = impact))
}

# Every w of zeros and ones, the first entry changing slowest, so that the given form comes last.
mirror_every_selection <- function(theta, impact) {
  n <- nrow(impact)
  choices <- rev(expand.grid(rep(list(0:1), n)))
  forms <- apply(choices, 1, function(w) mirror_selection(theta, impact, w))
  stack <- function(part) array(sapply(forms, `[[`, part), c(n, n, 2^n))
  list(all.Theta = stack("Theta"), all.C = stack("C"))
}
