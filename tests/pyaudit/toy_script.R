# A toy of our own with the names and the structure that the comment describes, for testing the
# probes where GMR's script is not at hand. It estimates nothing worth having.

ML.inversion.loglik <- function(x, Model, Y) -Re(sum(ML.inversion.loglik.aux(x, Model, Y)))

ML.inversion.loglik.aux <- function(x, Model, Y) {
  if (is.complex(x)) stop("real parameters only")
  toy <- list(Theta = array(x[5:8], c(2, 2, 1)), C = matrix(x[9:12], 2))
  g(estim.struct.shocks(Y, toy)$EPS.est, toy)
}

inverse_or_identity <- function(values) {
  indic.solve.C && (max(Mod(values)) > 1e14 * min(Mod(values)) || all(Re(values) == 0))
}

estim.struct.shocks <- function(Y, Model) {
  if (dim(Model$Theta)[3] > 1) return(cat("q>1 is beyond this toy\n"))
  impact <- Model$C
  if (inverse_or_identity(eigen(impact)$values)) impact <- diag(2)
  list(EPS.est = Y, ETA.est = t(solve(impact, t(Y))))
}

log.g.mixt.gaussian <- function(x) dnorm(x, log = TRUE)

g <- function(eps, Model) {
  values <- eigen(Model$C)$values
  if (min(Mod(values)) < 1e-10) return(-1e5)
  if (!inverse_or_identity(values)) eps <- t(solve(Model$C, t(eps)))
  rowSums(log.g.mixt.gaussian(eps)) - log(abs(det(Model$C)))
}

estim.MA.inversion.aux <- function(x, Model, V, limits) {
  for (loop in seq_len(limits[3])) {
    if (limits[1]) optimx(x, ML.inversion.loglik, method = "nlminb", control = list(maxit = limits[1]))
    x <- optim(x, ML.inversion.loglik, Model = Model, Y = V, method = "Nelder-Mead", control = list(maxit = limits[2]))$par
  }
  list(Theta = matrix(x[5:8], 2), C = matrix(x[9:12], 2), max.log.lik = -ML.inversion.loglik(x, Model, V))
}

estim.MA.inversion <- function(...) {
  a <- list(...)
  limits <- function(suffix) unlist(a[paste0(c("MAXIT.nlminb", "MAXIT.NlMd", "nb.loops"), suffix)])
  fits <- list(estim.MA.inversion.aux(a$param.ini, a$Model, a$V, limits("")))
  forms <- compute.all.forms(fits[[1]]$Theta, fits[[1]]$C)
  starts <- rbind(matrix(Re(forms$all.Theta), 4), matrix(Re(forms$all.C), 4))
  for (k in seq_len(ncol(starts) - 1)) {
    fits[[k + 1]] <- estim.MA.inversion.aux(replace(a$param.ini, 5:12, starts[, k]), a$Model, a$V, limits(".BM"))
  }
  best <- fits[[which.max(sapply(fits, `[[`, "max.log.lik"))]]
  if (a$indic.compute.cov.mat) {
    best$MV <- solve(optim(a$param.ini, ML.inversion.loglik, method = "CG", control = list(maxit = 0), hessian = TRUE)$hessian)
  }
  best
}

TSLS.estim <- function(Y) Y
compute.asymptotic.distri.2SLS.GMM <- function(x) 1
compute.distance.moments <- function(x) sum(x^2)

gmm.estim.sigma.theta <- function(Cov, ...) {
  diag(Cov) <- abs(diag(Cov))
  list(Sigma.est = Cov)
}

estim.VARMAp1.2SLS.GMM <- function(Y, u, v, nb.iterations.gmm, maxitNM = 2000) {
  descend <- function(x) {
    for (method in rep(c("BFGS", "Nelder-Mead"), nb.iterations.gmm)) {
      found <- optim(x, compute.distance.moments, method = method, control = list(maxit = maxitNM))
    }
    found
  }
  moments <- var(TSLS.estim(Y))
  impact <- t(chol(gmm.estim.sigma.theta(moments)$Sigma.est))
  compute.asymptotic.distri.2SLS.GMM(impact)
  passes <- list(descend(c(impact, 2, 1, 1, 0.3)))
  flips <- compute.all.forms(matrix(passes[[1]]$par[5:8], 2), impact)
  for (k in 1:3) passes[[k + 1]] <- descend(c(Re(flips$all.C)[, , k], Re(flips$all.Theta)[, , k]))
  kept <- passes[[which.min(sapply(passes, `[[`, "value"))]]$par
  compute.asymptotic.distri.2SLS.GMM(kept)
  kept <- descend(kept)
  compute.asymptotic.distri.2SLS.GMM(kept)
}
