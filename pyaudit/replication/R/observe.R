# Runs one of GMR's estimators and keeps a diary of it. Their functions stay as they are: for the
# length of the call, some names in their environment are bound to wrappers around them.
#
# A search is one call of `searcher`. The first searches may be `known` from an earlier call, which
# is how a run resumes, spreads over cores, and shares what its arms have in common. Where the
# estimator asks for the mirrored forms it gets `forms`. Given none, it is halted there, and the
# diary holds what GMR's own function answered.

observe <- function(estimator, arguments, wanted, searcher, objective, known, forms, kernel) {
  script <- environment(their.estimator)
  diary <<- list2env(list(searches = list(), fired = character(), counting = TRUE))
  own <- as.list(script, all.names = TRUE)
  on.exit({
    rm(list = names(script), envir = script)
    list2env(own, script)
  })
  wrap <- function(name, wrapper) {
    original <- get0(name, script, "function")
    if (!is.null(original)) assign(name, wrapper(original), script)
  }
  watch_guards(wrap)
  wrap(objective, counted)
  if (nzchar(kernel)) {
    wrap("optimx", without_collections)
    wrap("NW.LongRunVariance", recalled)
    for (name in c("optim", "optimx")) wrap(name, function(f) swapped(f, script[[objective]], kernel))
  }
  wrap(searcher, function(search) remembered(search, known))
  wrap("compute.all.forms", function(all.forms) function(Theta, C) {
    if (!length(forms)) {
      diary$mirrored <- their_forms(all.forms, own$compute.other.basic.form, Theta, C)
      invokeRestart("halt")
    }
    if (!is.null(forms$error)) stop(forms$error)
    forms
  })
  withRestarts(do.call(estimator, arguments, envir = script)[wanted], halt = function() NULL)
}

read_diary <- function() mget(intersect(c("searches", "mirrored", "fault"), names(diary)), diary)

attempt <- function(expression) {
  tryCatch(list(value = expression), error = function(e) list(error = conditionMessage(e)))
}

# If their function fails as a whole, the forms that can be had one at a time are still wanted.
their_forms <- function(all.forms, one.form, Theta, C) {
  n <- nrow(Theta)
  asked <- list(Theta = Theta, C = C, eigenvalues = attempt(eigen(Theta)$values)$value)
  answer <- attempt(all.forms(Theta, C))
  if (is.null(answer$error)) return(c(asked, answer$value[c("all.Theta", "all.C")]))
  each <- apply(rev(expand.grid(rep(list(0:1), n))), 1, function(w) {
    form <- attempt(one.form(Theta, C, w))$value
    if (is.null(form)) rep(NaN, 2 * n^2) else c(form$Theta, form$C)
  })
  stack <- function(rows) array(each[rows, ], c(n, n, 2^n))
  c(asked, answer, list(all.Theta = stack(1:n^2), all.C = stack(-(1:n^2))))
}

remembered <- function(search, known) function(start, ...) {
  position <- length(diary$searches) + 1
  diary$search <- list2env(list(start = start, evaluations = 0, guards = list(), checks = 0, gap = 0))
  kept <- if (position <= length(known)) unserialize(charToRaw(known[[position]]))
  if (!identical(kept$start, start)) {
    kept <- c(attempt(search(start, ...)), list(start = start))
    # The whole of the value, with every bit.
    diary$search$kept <- rawToChar(serialize(kept, NULL, ascii = NA))
    diary$search$error <- kept$error
    found <- kept$value # of optim, or of their ML stage's worker
    diary$search$end <- c(found[["par"]], found[["param"]])
    diary$search$after <- c(found[["value"]], -1 * found[["max.log.lik"]])
  }
  diary$searches[[position]] <- as.list(diary$search)
  diary$search <- NULL
  if (!is.null(kept$error)) stop(kept$error)
  kept$value
}

tally <- function(guard, count = 1) {
  if (count) diary$search$guards[[guard]] <- sum(diary$search$guards[[guard]], count)
}

counted <- function(objective) function(...) {
  search <- diary$search
  if (is.null(search) || !diary$counting) return(objective(...))
  diary$fired <- character()
  value <- NULL
  on.exit({
    ending <- if (is.null(value)) "error" else if (!all(is.finite(value))) "not finite"
    for (guard in unique(c(diary$fired, ending))) tally(guard)
  })
  search$evaluations <- search$evaluations + 1
  value <- objective(...)
  if (is.null(search$before)) search$before <- c(value)
  value
}

# A guard is known by what its function returns or receives, not by a copy of its condition.
watch_guards <- function(wrap) {
  watch <- function(name, fired) wrap(name, function(original) function(...) {
    value <- original(...)
    guards <- fired(value, ...)
    diary$fired <- c(diary$fired, names(which(guards)))
    value
  })
  watch("estim.struct.shocks", function(value, Y, Model) c(
    "identity for C" = isTRUE(all(value$ETA.est == value$EPS.est) && any(value$EPS.est != 0) &&
      any(Model$C != diag(nrow(Model$C))))
  ))
  watch("g", function(value, ...) c("singular C" = identical(value, -100000)))
  watch("log.g.mixt.gaussian", function(value, x, mu, sigma, p) c(
    "density floor" = any(value$log.g == log(10^-100)), "negative variance" = sigma[[2]] == 100000
  ))
  watch("ML.inversion.loglik.aux", function(value, ...) c(
    "infinite term" = any(value == -10000), "complex likelihood" = is.complex(value)
  ))
}

# The optimiser, with our compiled objective in the place of `theirs`. The two are compared along
# the path and at the end of it. Where ours declines to answer, theirs does.
swapped <- function(optimiser, theirs, kernel) function(par, fn, ...) {
  given <- list(...)
  options <- names(given) %in% c("gr", "method", "control", "hessian")
  search <- diary$search
  pack <- switch(kernel, likelihood = likelihood_data, distance = distance_data)
  data <- if (identical(fn, theirs) && !is.null(search)) do.call(pack, c(list(par), given[!options]))
  if (is.null(data)) return(optimiser(par, fn, ...))
  entry <- get(paste0("compiled.", kernel), globalenv())
  slow <- function(x) do.call(theirs, c(list(x), given[!options]))
  check <- function(x) compare(search, x, .Call(entry, as.double(x), data, numeric(1)), slow)
  if (is.null(search$before)) search$before <- check(par)
  floors <- numeric(1)
  calls <- 0
  declined <- 0
  due <- 1500
  fast <- function(x) {
    value <- .Call(entry, x, data, floors)
    if ((calls <<- calls + 1) == due) {
      due <<- due + 5000
      check(x)
    }
    if (!is.na(value)) return(value)
    declined <<- declined + 1
    slow(x)
  }
  on.exit({
    search$evaluations <- search$evaluations + calls - declined
    search$compiled <- sum(search$compiled, calls - declined)
    tally("density floor", floors)
  })
  result <- do.call(optimiser, c(list(par, quote(fast)), given[options]))
  check(if (is.data.frame(result)) c(as.matrix(result))[seq_along(par)] else result$par)
  result
}

# optimx times itself, and first collects all of R's garbage, which takes longer than a compiled
# search. This copy of it differs in that alone.
without_collections <- function(optimx) {
  if (!isNamespace(environment(optimx))) return(optimx)
  inner <- new.env(parent = environment(optimx))
  inner$system.time <- function(expr) base::system.time(expr, gcFirst = FALSE)
  if (!is.null(run <- get0("optimx.run", inner))) inner$optimx.run <- `environment<-`(run, inner)
  `environment<-`(optimx, inner)
}

# Every arm asks for the same first weighting matrix, which costs as much as its searches.
recalled <- function(variance) function(X, q) {
  for (entry in recent) if (identical(entry$asked, list(X, q))) return(entry$value)
  value <- variance(X, q)
  recent <<- c(list(list(asked = list(X, q), value = value)), head(recent, 7))
  value
}

# Ours may differ from theirs by a long sum's rounding or, at an ill-conditioned point, by a
# multiple of what theirs moves when the parameters change in their last digits.
compare <- function(search, x, ours, slow) {
  if (is.na(ours)) return(NULL)
  diary$counting <- FALSE
  on.exit(diary$counting <- TRUE)
  at <- function(x) c(attempt(slow(x))$value, NaN)[1]
  value <- at(x)
  gap <- abs(ours - value) / max(1, abs(value))
  search$checks <- search$checks + 1
  search$gap <- max(search$gap, gap)
  if (!isTRUE(gap <= 1e-11)) {
    moved <- vapply(1:8, function(k) at(x * (1 + 1e-15 * sin(k * seq_along(x)^2))), 0)
    if (!isTRUE(abs(ours - value) <= 100 * max(abs(moved - value)))) {
      diary$fault <- sprintf("the compiled objective gives %.15g where the script's gives %.15g", ours, value)
      invokeRestart("halt")
    }
  }
  value
}

# Each returns NULL for a problem that the compiled objective does not cover.
likelihood_data <- function(par, Model, Y, ...) {
  n <- ncol(Y)
  p <- (length(par) - 3 * n) / n^2 - 2
  if (p == dim(Model$Phi)[3] || p == 0 && identical(Model$Phi, array(0, c(n, n, 1)))) c(n, nrow(Y), p, Y)
}

distance_data <- function(par, Z, u, v, Omega, ...) {
  n <- ncol(Z)
  if (!is.double(Omega) || length(par) != 2 * n * (n + 1) || any(dim(Omega) != 3 * nrow(u))) return(NULL)
  sums <- tcrossprod(Z[-1, , drop = FALSE], u) + tcrossprod(Z[-nrow(Z), , drop = FALSE], v)
  c(n, nrow(u), u, v, apply(cbind(sums^2, sums^3, sums^4), 2, mean), Omega)
}

# GMR's step from GMM to ML is in a driver script that is not public. This one uses their own
# functions: it filters the shocks at the GMM estimate and fits a mixture to each.
mixture_start <- function(Y, Model) {
  script <- environment(their.estimator)
  shocks <- script$estim.struct.shocks(Y, Model)$ETA.est
  c(t(apply(shocks, 2, function(shock) script$estim.MLE.mixtures(shock)$param.est)))
}
