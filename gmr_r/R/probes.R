# Stand-ins with which the audit watches how GMR's estimators are put together. The idle ones stay
# at their start, and report the next of the values that the audit has planted.

next_planted <- function() {
  asked <<- asked + 1
  planted[min(asked, length(planted))]
}

idle_optim <- function(par, fn, ...) {
  list(par = par, value = next_planted(), hessian = diag(4, length(par)))
}

idle_optimx <- function(par, fn, ...) data.frame(t(par), value = next_planted())

idle_worker <- function(start, ...) {
  list(param = start, Theta = diag(c(2, 0.5)), C = diag(2), max.log.lik = next_planted())
}

# `published` is bound to GMR's filter, and `spoiled` names one of its results.
spoiled_filter <- function(...) {
  result <- published(...)
  result[[spoiled]] <- 2 * result[[spoiled]]
  result
}
