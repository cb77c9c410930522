# A small estimator of our own, with the names and arguments by which the replication knows GMR's.
# It has a planted flaw: it mirrors one root at a time and keeps the real part of the result.

compute.other.basic.form <- function(Theta, C, w) {
  for (value in eigen(Theta)$values[w != 1]) {
    v <- svd((Theta - value * diag(nrow(C))) %*% C)$v[, nrow(C), drop = FALSE]
    along <- C %*% v %*% Conj(t(v))
    lagged <- Theta %*% C + (1 - value) * along
    C <- C + (Conj(value) - 1) * along
    Theta <- lagged %*% solve(C)
  }
  list(Theta = Theta, C = C)
}

compute.all.forms <- function(Theta, C) {
  n <- nrow(C)
  choices <- asplit(as.matrix(rev(expand.grid(rep(list(0:1), n)))), 1)
  forms <- lapply(choices, function(w) compute.other.basic.form(Theta, C, w))
  stack <- function(name) array(unlist(lapply(forms, `[[`, name)), c(n, n, 2^n))
  list(all.Theta = stack("Theta"), all.C = stack("C"))
}

best_of_restarts <- function(search, start, Theta.at, C.at, score) {
  best <- search(start)
  square <- function(at) matrix(best$par[at], sqrt(length(at)))
  forms <- compute.all.forms(square(Theta.at), square(C.at))
  for (k in seq_len(dim(forms$all.C)[3] - 1)) {
    start[c(Theta.at, C.at)] <- Re(c(forms$all.Theta[, , k], forms$all.C[, , k]))
    other <- search(start)
    if (score(other) > score(best)) best <- other
  }
  best
}

past <- function(Y, lags) do.call(cbind, lapply(lags, function(k) rbind(matrix(0, k, ncol(Y)), head(Y, -k))))

compute.distance.moments <- function(par, Z, u, v, Omega) {
  n <- ncol(Z)
  C <- matrix(par[1:n^2], n)
  lagged <- -matrix(par[n^2 + 1:n^2], n) %*% C
  third <- par[2 * n^2 + 1:n]
  fourth <- third^2 - 2 + abs(tail(par, n))
  a <- cbind(u %*% C, u %*% lagged + v %*% C, v %*% lagged)
  model <- c(rowSums(a^2), a^3 %*% rep(third, 3), a^4 %*% rep(fourth, 3) + 3 * rowSums(a^2)^2)
  s <- embed(Z, 2) %*% t(cbind(u, v))
  gap <- colMeans(cbind(s^2, s^3, s^4)) - model
  1000 * sum(gap * Omega %*% gap)
}

estim.VARMAp1.2SLS.GMM <- function(Y, u, v, p, maxitNM, ...) {
  n <- ncol(Y)
  Phi <- if (p) t(qr.solve(qr.fitted(qr(past(Y, 1:p + 1)), past(Y, 1:p)), Y)) else matrix(0, n, n)
  Z <- Y - past(Y, 1:max(p, 1)) %*% t(Phi)
  s <- embed(Z, 2) %*% t(cbind(u, v))
  weights <- diag(1 / apply(cbind(s^2, s^3, s^4), 2, var))
  search <- function(start, Omega = weights) {
    optim(start, compute.distance.moments, Z = Z, u = u, v = v, Omega = Omega, method = "BFGS",
      control = list(maxit = maxitNM))
  }
  start <- c(t(chol(var(Z))), diag(0.1, n), rep(0.1, n), rep(2 + kappa.4.tstud, n))
  best <- best_of_restarts(search, start, n^2 + 1:n^2, 1:n^2, function(fit) -fit$value)
  par <- search(best$par, 2 * weights)$par
  list(
    Phi.est = array(Phi, c(n, n, max(p, 1))), C0.est = matrix(par[1:n^2], n),
    Theta.est = matrix(par[n^2 + 1:n^2], n)
  )
}

# Each Schur block is diagonalised, and each of its components filtered on its own.
estim.struct.shocks <- function(Y, Model) {
  p <- dim(Model$Phi)[3]
  V <- Y - past(Y, 1:p) %*% t(matrix(Model$Phi, ncol(Y)))
  V[1:p, ] <- 0
  schur <- Matrix::Schur(Model$Theta)
  S <- schur$T
  X <- V %*% schur$Q
  for (rows in rev(split(seq_len(ncol(Y)), cumsum(c(TRUE, S[row(S) == col(S) + 1] == 0))))) {
    later <- seq_len(ncol(Y)) > max(rows)
    W <- X[, rows, drop = FALSE] + past(X, 1)[, later, drop = FALSE] %*% t(S[rows, later, drop = FALSE])
    parts <- eigen(S[rows, rows, drop = FALSE])
    W <- W %*% t(solve(parts$vectors))
    for (k in seq_along(rows)) {
      value <- parts$values[k]
      W[, k] <- if (Mod(value) < 1) {
        Reduce(function(x, w) value * x + w, W[, k], accumulate = TRUE)
      } else {
        Reduce(function(w, x) (x - w) / value, W[-1, k], 0, right = TRUE, accumulate = TRUE)
      }
    }
    X[, rows] <- Re(W %*% t(parts$vectors))
  }
  EPS <- X %*% t(schur$Q)
  list(EPS.est = EPS, ETA.est = if (rcond(Model$C) < 1e-14) EPS else EPS %*% t(solve(Model$C)))
}

estim.MLE.mixtures <- function(shock) list(param.est = c(0, -0.5, -mean(shock^3) / sd(shock)^3 / 2))

mixtures <- function(free) {
  share <- matrix(2 * atan(free) / pi, ncol = 3)
  p <- 0.5 + 0.499 * share[, 1]
  within <- (1 + share[, 2]) / 2
  list(p = p, sigma = sqrt(within / p), mu = share[, 3] * sqrt((1 - within) * (1 - p) / p))
}

log.g.mixt.gaussian <- function(x, mu, sigma, p) {
  density <- p * dnorm(x, mu[1], sigma[1]) + (1 - p) * dnorm(x, mu[2], sigma[2])
  list(log.g = log(ifelse(density > 0, density, 1e-100)))
}

g <- function(eta, fit) {
  force(eta)
  if (min(Mod(eigen(fit$C)$values)) < 1e-10) return(-1e5)
  with(fit$distri, rowSums(sapply(seq_along(p), function(i) {
    weights <- c(p[i], 1 - p[i])
    means <- mu[i] * c(1, -p[i] / (1 - p[i]))
    other <- (1 - sum(weights * means^2) - p[i] * sigma[i]^2) / weights[2]
    log.g.mixt.gaussian(eta[, i], means, c(sigma[i], sqrt(other)), p[i])$log.g
  }))) - log(abs(det(fit$C)))
}

unpack <- function(par, Model) {
  n <- length(Model$Mu)
  own <- length(par) - 2 * n^2 - 3 * n
  Model$Phi[seq_len(own)] <- par[seq_len(own)]
  if (n == 1) par[own + 2] <- abs(par[own + 2])
  list(
    param = par, Phi = Model$Phi, Theta = matrix(par[own + 1:n^2], n),
    C = matrix(par[own + n^2 + 1:n^2], n), distri = mixtures(tail(par, 3 * n))
  )
}

ML.inversion.loglik <- function(par, Model, Y) {
  fit <- unpack(par, Model)
  jacobian <- sum(log(pmax(Mod(eigen(fit$Theta)$values), 1)))
  -sum(g(estim.struct.shocks(Y, fit)$ETA.est, fit) - jacobian)
}

estim.MA.inversion.aux <- function(start, Model, V, limit) {
  found <- optim(start, ML.inversion.loglik, Model = Model, Y = V, control = list(maxit = limit))
  c(unpack(found$par, Model), max.log.lik = -found$value)
}

estim.MA.inversion <- function(param.ini, Model, V, MAXIT.NlMd, ...) {
  n <- ncol(V)
  at <- length(param.ini) - 2 * n^2 - 3 * n + 1:n^2
  search <- function(start) estim.MA.inversion.aux(start, Model, V, MAXIT.NlMd)
  best_of_restarts(search, param.ini, at, at + n^2, function(fit) fit$max.log.lik)
}
