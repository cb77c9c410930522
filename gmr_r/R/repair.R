# A correct compute.all.forms for the code of Gourieroux, Monfort and Renne (2019), in base R.
# source() it after their script. It defines nothing else.
#
# For the MA polynomial (I - Theta z) C it returns list(all.Theta, all.C): two n x n x K arrays
# with every real form that has the same spectral density, and the given form last. Conjugate pairs
# move together, so K is below 2^n when there are any. Eigenvalues of modulus 0 or 1 stay. Every
# form is checked, and one that fails ends in an error.

compute.all.forms <- function(Theta, C) {
  Theta <- as.matrix(Theta)
  C <- as.matrix(C)
  n <- nrow(C)
  if (!is.numeric(Theta) || !is.numeric(C) || !all(is.finite(Theta), is.finite(C)) ||
    any(c(dim(Theta), ncol(C)) != n)) {
    stop("Theta and C must be real, finite, square matrices of one size")
  }
  noise <- 32 * n * .Machine$double.eps
  size <- function(x) sqrt(sum(Mod(x)^2))
  adjoint <- function(x) Conj(t(x))

  # A pencil is list(A, B) for A + B z. Each variable is scaled to unit variance.
  units <- sqrt(rowSums(cbind(C, Theta %*% C)^2))
  start <- list(C / units, -Theta %*% C / units)
  if (!all(units > 0) || rcond(start[[1]]) < .Machine$double.eps) stop("C must be invertible")
  theta_of <- function(pencil) -t(solve(t(pencil[[1]]), t(pencil[[2]]), tol = 0))
  eigenvalues <- function(pencil) eigen(theta_of(pencil), FALSE, only.values = TRUE)$values

  # The pencil at the root 1/value, with each row relative to the size of its terms.
  at <- function(pencil, value) {
    terms <- rowSums(Mod(value) * Mod(pencil[[1]]) + Mod(pencil[[2]]))
    (value * pencil[[1]] + pencil[[2]]) / pmax(terms, .Machine$double.xmin)
  }
  residual <- function(pencil, value) min(svd(at(pencil, value), 0, 0)$d)
  projector <- function(pencil, value) {
    parts <- svd(at(pencil, value))
    kernel <- parts$v[, parts$d <= parts$d[n] + noise, drop = FALSE]
    kernel %*% adjoint(kernel)
  }

  # Multiplies by I + (b(z) - 1) v v*, for the Blaschke factor b with b(1) = 1.
  reflect <- function(pencil, value, v) {
    v <- v / size(v)
    column <- if (Mod(value) < 1) pencil[[1]] %*% v else -pencil[[2]] %*% v / value
    column <- column * (1 - value) / (1 - Conj(value))
    new <- list(-Conj(value) * column, column)
    Map(function(old, part) old - old %*% v %*% adjoint(v) + part %*% adjoint(v), pencil, new)
  }

  mirror <- function(pencil, value) {
    # Earlier steps move an ill-conditioned root, so look at where it is now.
    now <- eigenvalues(pencil)
    now <- now[which.min(Mod(now - value))]
    if (Im(value) == 0) now <- Re(now)
    if (residual(pencil, now) < residual(pencil, value) - noise) value <- now
    kernel <- projector(pencil, value)
    axes <- kernel %*% projector(start, value)
    if (size(axes) < 1e-4) axes <- kernel
    v <- axes[, which.max(colSums(Mod(axes)^2)), drop = FALSE]
    v <- v / size(v)
    pencil <- reflect(pencil, value, v)
    if (Im(value) == 0) return(pencil)
    # Only the image of Conj(v) under the first factor makes the product real.
    along <- (Conj(value) - value) * (1 - Conj(value)) / ((Conj(value)^2 - 1) * (value - 1))
    second <- -2i * (Im(v) - v %*% (adjoint(v) %*% Im(v))) + along * v * Conj(sum(v^2))
    pencil <- reflect(pencil, Conj(value), projector(pencil, Conj(value)) %*% second)
    if (size(Im(unlist(pencil))) > 1e-6) stop("a mirrored form did not come out real")
    lapply(pencil, Re)
  }

  # Computed eigenvalues are one repeated eigenvalue when the point between them is one too.
  values <- eigenvalues(start)
  group <- seq_len(n)
  for (i in seq_len(n)) for (j in seq_len(i - 1)) {
    if (Mod(values[i] - values[j]) <= 1e-3 * Mod(values[i]) &&
      residual(start, mean(values[c(i, j)])) <= noise) {
      group[group == group[i]] <- group[j]
    }
  }

  pencils <- list(start)
  for (members in rev(split(values, group))) {
    value <- mean(members)
    if (min(Im(members)) <= 0 && max(Im(members)) >= 0) value <- Re(value)
    stays <- function(point) {
      Mod(value - point) < 1e-4 && min(svd(point * start[[1]] + start[[2]], 0, 0)$d) <= noise
    }
    if (Im(value) < 0 || stays(0) && Mod(value) < 1e-7 || stays(exp(1i * Arg(value)))) next
    layer <- pencils
    for (copy in seq_along(members)) {
      layer <- lapply(layer, mirror, value)
      pencils <- c(layer, pencils)
    }
  }

  autocovariances <- function(p) c(tcrossprod(p[[1]]) + tcrossprod(p[[2]]), p[[2]] %*% t(p[[1]]))
  all.Theta <- array(Theta, c(n, n, length(pencils)))
  all.C <- array(C, dim(all.Theta))
  for (k in seq_len(length(pencils) - 1)) {
    theta <- theta_of(pencils[[k]])
    impact <- pencils[[k]][[1]]
    error <- max(abs(autocovariances(list(impact, -theta %*% impact)) - autocovariances(start)))
    if (!(error <= 1e-9)) stop("a mirrored form is off by ", signif(error, 2), " and is withheld")
    all.Theta[, , k] <- theta * outer(units, 1 / units)
    all.C[, , k] <- impact * units
  }
  list(all.Theta = all.Theta, all.C = all.C)
}
