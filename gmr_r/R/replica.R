# A replica of the mirroring procedure of Gourieroux, Monfort and Renne (2019), written from its
# mathematics. It has the procedure's faults on purpose: do not use it to mirror anything.
#
# For a root r of det((I - Theta z) C) with kernel vector v, take a basis K whose first column is
# v, and multiply the first column of (I - Theta z) C K by (z - 1/Conj(r)) / (1 - z/r).
# K is orthonormal for the bilinear form x'y. That is unitary only when v is real.

bilinear_square <- function(x) sum(x^2)

bilinear_unit <- function(x) x / sqrt(bilinear_square(x))

# Appends the part of a coordinate axis that the columns of `frame` leave over.
extend_frame <- function(frame, axis) {
  eye <- diag(nrow(frame))
  projection <- frame %*% solve(t(frame) %*% frame) %*% t(frame)
  cbind(frame, bilinear_unit((eye - projection) %*% eye[, axis, drop = FALSE]))
}

bilinear_basis <- function(v) {
  if (length(v) == 1) stop("subscript out of bounds")
  left_out <- if (v[1] == 0) length(v) else 1
  if (bilinear_square(v) == 0) {
    print("z should not be 0")
    return(NaN)
  }
  Reduce(extend_frame, seq_along(v)[-left_out], cbind(bilinear_unit(as.vector(v))))
}

mirror_root <- function(form, root) {
  spectrum <- eigen(form$Theta)
  distance <- Mod(1 / spectrum$values - root)
  # The distance between two roots at infinity is undefined, and then so is the vector.
  direction <- spectrum$vectors[, if (anyNA(distance)) NA_integer_ else which.min(distance)]
  frame <- bilinear_basis(solve(form$C) %*% direction)
  impact <- form$C %*% frame
  lagged <- form$Theta %*% form$C %*% frame
  moving <- -impact[, 1]
  impact <- cbind(moving * (1 / Conj(root)), impact[, -1], deparse.level = 0)
  lagged <- cbind(moving, lagged[, -1], deparse.level = 0)
  list(Theta = lagged %*% solve(impact), C = impact)
}

# Mirrors each root whose entry in w is not 1, in the order of eigen().
mirror_selection <- function(theta, impact, w) {
  roots <- 1 / eigen(theta)$values
  Reduce(mirror_root, roots[w[seq_along(roots)] != 1], list(Theta = theta, C = impact))
}

# Every w of zeros and ones, counted up in binary, so that the given form comes last.
mirror_every_selection <- function(theta, impact) {
  n <- nrow(impact)
  forms <- if (n == 1) {
    list(list(Theta = 1 / theta, C = impact * theta), list(Theta = theta, C = impact))
  } else {
    lapply(seq_len(2^n) - 1, function(count) {
      mirror_selection(theta, impact, count %/% 2^((n - 1):0) %% 2)
    })
  }
  gather <- function(part) array(unlist(lapply(forms, `[[`, part)), c(n, n, length(forms)))
  list(all.Theta = gather("Theta"), all.C = gather("C"))
}
