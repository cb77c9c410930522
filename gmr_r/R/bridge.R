# The R side of the bridge: loads scripts, and calls their functions while recording
# errors, warnings and printed lines.

scripts <- list()

# These say that something is missing or exhausted, and nothing about the input in hand.
BROKEN <- paste(
  "could not find function", "object '.*' (of mode '.*' )?(was )?not found", "there is no package",
  "is not an exported object", "unused argument", "is missing, with no default", "cannot open",
  "attempt to apply non-function", "cannot allocate", "memory (limit|exhausted)", "stack usage",
  "stack overflow", "nested too deeply", "time limit", "not in load table",
  "not available for \\.", "unable to load shared object", "cannot change working directory",
  "[Pp]ackage .*(required|needed|not installed)",
  sep = "|"
)

record <- function(expression) {
  outcome <- list()
  note <- function(restart) function(condition) {
    outcome$warnings <<- c(outcome$warnings, trimws(conditionMessage(condition)))
    tryInvokeRestart(restart)
  }
  # stop() of a warning, say, ends the call and is no error to tryCatch().
  stopped <- function(condition) {
    if (!inherits(condition, "error") && identical(sys.function(-1), stop)) stop(conditionMessage(condition))
  }
  printed <- character()
  console <- textConnection("printed", "w", local = TRUE)
  depth <- sink.number()
  sink(console)
  result <- tryCatch(
    list(value = withCallingHandlers(
      expression,
      condition = stopped, warning = note("muffleWarning"), message = note("muffleMessage")
    )),
    error = function(condition) {
      text <- conditionMessage(condition)
      list(error = text, broken = any(grepl(BROKEN, text, useBytes = TRUE)))
    }
  )
  while (sink.number() > depth) sink()
  try(close(console), silent = TRUE) # the code may have closed every connection
  if (length(printed)) outcome$printed <- iconv(head(printed, 50), "", "UTF-8", sub = "byte")
  c(result, outcome)
}

is_call_to <- function(x, names) is.call(x) && is.name(x[[1]]) && as.character(x[[1]]) %in% names

is_assignment <- function(x) is_call_to(x, c("<-", "=", "<<-")) && (is.name(x[[2]]) || is.character(x[[2]]))

# A function, or a second name for one of the script's, compiled or not.
is_definition <- function(x, script) {
  if (!is_assignment(x)) return(FALSE)
  value <- x[[3]]
  compiled <- is.call(value) && length(value) == 2 && identical(value[[1]], quote(compiler::cmpfun))
  if (compiled || is_call_to(value, "(")) value <- value[[2]]
  is_call_to(value, "function") || is.name(value) && is.function(script[[as.character(value)]])
}

# The names that running a statement could bind or change, without what its functions would do.
bound_by <- function(x) {
  if (!is.call(x) || is_call_to(x, c("function", "local", "quote"))) return(NULL)
  if (is_call_to(x, "if") && deparse1(x[[2]]) %in% c("FALSE", "F", "0")) x[[3]] <- NA
  target <- if (is_call_to(x, c("<-", "=", "<<-", "for", "assign")) && length(x) > 2) x[[2]]
  while (is.call(target) && length(target) > 1) target <- target[[2]] # as in body(f)[[2]] <- 1
  c(if (is.name(target) || is.character(target)) as.character(target), unlist(lapply(x, bound_by)))
}

# A library() call, or an assignment built from arithmetic alone.
is_setting <- function(x) {
  arithmetic <- function(value) {
    pure <- c("c", "list", "(", "+", "-", "*", "/", "^", ":", "$", "sqrt", "exp", "log")
    !is.call(value) || is_call_to(value, pure) && all(vapply(as.list(value)[-1], arithmetic, NA))
  }
  quiet <- c("suppressMessages", "suppressPackageStartupMessages", "suppressWarnings")
  if (is_call_to(x, quiet) && length(x) > 1) return(is_setting(x[[2]]))
  if (is_call_to(x, "{")) return(all(vapply(as.list(x)[-1], is_setting, NA)))
  is_call_to(x, c("library", "require")) || is_assignment(x) && arithmetic(x[[3]])
}

# "a/b" for that string, and for file.path("a", "b") or here("a", "b").
path_of <- function(x) paste(if (is.call(x)) as.list(x)[-1] else list(x), collapse = "/")

# The top-level statements, with those of each sourced file in the place of its source() call.
statements <- function(code, branch, sourced) {
  unlist(lapply(as.list(code), function(x) {
    if (is_call_to(x, "{")) {
      statements(as.list(x)[-1], branch, sourced)
    } else if (nzchar(branch) && is_call_to(x, "if")) {
      statements(list(x[[if (branch == "first") 3 else length(x)]]), "", sourced)
    } else if (is_call_to(x, "source") && length(x) > 1 && path_of(x[[2]]) %in% names(sourced)) {
      path <- path_of(x[[2]])
      statements(parse_file(sourced[[path]]), "", sourced[names(sourced) != path])
    } else {
      list(x)
    }
  }), recursive = FALSE)
}

parse_file <- function(file) {
  parse(text = file$code, keep.source = TRUE, encoding = "UTF-8", srcfile = srcfilecopy(file$name, file$code))
}

# From R 4.3 on, solve() refuses a nearly singular complex matrix. The R of GMR's day did not.
solve_is_strict <- function() {
  inherits(try(get("solve", globalenv())(diag(c(1i, 1e-20))), silent = TRUE), "try-error")
}

solve_of_their_day <- function(a, b, ..., tol = .Machine$double.eps) {
  current <- get("solve", globalenv())
  if (is.complex(a) || !missing(b) && is.complex(b)) tol <- 0
  if (missing(b)) current(a, ..., tol = tol) else current(a, b, ..., tol = tol)
}

load_script <- function(main, branch, sourced, siblings, settings, their_solve) record({
  surroundings <- new.env(parent = globalenv())
  if (their_solve && solve_is_strict()) surroundings$solve <- solve_of_their_day
  script <- new.env(parent = surroundings)
  run <- function(x) {
    if (is_call_to(x, "<<-")) x[[1]] <- quote(`<-`) # at the top level the two are the same
    eval(x, script)
  }
  for (file in siblings) for (x in statements(parse_file(file), "", list())) {
    if (is_definition(x, script) && as.character(x[[2]]) %in% file$gives) run(x)
  }
  rebound <- character()
  for (x in statements(parse_file(main), branch, sourced)) {
    if (is_definition(x, script) || settings && is_setting(x)) {
      # A constant may rest on a statement that was not run. A library() call must succeed.
      failure <- try(run(x), silent = TRUE)
      if (!inherits(failure, "try-error")) next
      if (!is_assignment(x)) stop(attr(failure, "condition"))
    }
    # What an earlier statement gave to these names would be other code than the file's.
    stale <- intersect(bound_by(x), names(script))
    rm(list = stale, envir = script)
    rebound <- c(rebound, stale)
  }
  scripts[[length(scripts) + 1]] <<- script
  functions <- Filter(is.function, as.list(script, all.names = TRUE, sorted = TRUE))
  list(
    handle = length(scripts), texts = lapply(functions, deparse, control = "useSource"),
    solve_replaced = !is.null(surroundings$solve), rebound = setdiff(rebound, names(script))
  )
})

set_global <- function(handle, name, value) invisible(scripts[[handle]][[name]] <<- value)

borrow <- function(handle, name, other, other_name) {
  set_global(handle, name, scripts[[other]][[other_name]])
}

formal_arguments <- function(handle, name) lapply(formals(scripts[[handle]][[name]]), deparse1)

invoke <- function(handle, name, arguments) {
  record(do.call(name, arguments, envir = scripts[[handle]]))
}

invoke_rows <- function(handle, name, theta, c, selections) {
  lapply(seq_len(nrow(selections)), function(row) {
    invoke(handle, name, list(theta, c, selections[row, ]))
  })
}

eigenvalues <- function(theta) eigen(theta)$values

# Each watched name is bound to a logging wrapper for the length of one call. The functions
# themselves stay as they are.
trace_calls <- function(handle, name, arguments, watched) {
  script <- scripts[[handle]]
  calls <- list()
  kind <- function(x) {
    if (any(rapply(list(x), is.complex, how = "unlist"))) "complex" else "real"
  }
  numbers <- function(x) toString(head(rapply(x, c, c("numeric", "matrix"), how = "unlist"), 32))
  own <- mget(intersect(unlist(watched), names(script)), script)
  on.exit({
    rm(list = unlist(watched), envir = script)
    list2env(own, script)
  })
  for (label in unlist(watched)) local({
    label <- label
    original <- get0(label, script, "function")
    script[[label]] <- function(...) {
      if (is.null(original)) stop("could not find function \"", label, "\"")
      given <- list(...)
      at <- length(calls) + 1
      calls[[at]] <<- c(
        label, kind(given), "error", toString(given$method), toString(given$control$maxit),
        toString(given$hessian), numbers(given[1]), ""
      )
      value <- original(...)
      calls[[at]][c(3, 8)] <<- c(kind(value), numbers(list(value)))
      value
    }
  })
  outcome <- invoke(handle, name, arguments)
  list(outcome = outcome, calls = vapply(calls, paste, "", collapse = "\t"))
}

# Seconds for each of `repeats` calls, taken inside R. Benchmarks written for release 0.1 call it.
time_calls <- function(handle, name, arguments, repeats) {
  target <- scripts[[handle]][[name]]
  record({
    start <- Sys.time()
    for (i in seq_len(repeats)) value <- do.call(target, arguments)
    list(seconds = as.numeric(Sys.time() - start, units = "secs") / repeats, result = value)
  })
}

parse_data <- function(code) {
  table <- getParseData(parse(text = code, keep.source = TRUE, encoding = "UTF-8"))
  as.list(table[c("id", "parent", "token", "text", "line1")])
}

attach_package <- function(name) {
  suppressWarnings(suppressMessages(require(name, character.only = TRUE, quietly = TRUE)))
}

versions <- function() {
  # Inside another process R cannot always tell its BLAS, but the kernel can.
  mapped <- if (file.exists("/proc/self/maps")) sub(".* ", "", readLines("/proc/self/maps"))
  blas <- c(grep("/lib(R|open)?blas[^/]*$", mapped, value = TRUE), extSoftVersion()[["BLAS"]])[1]
  short <- function(path) file.path(basename(dirname(path)), basename(path))
  packages <- lapply(c(Matrix = "Matrix", optimx = "optimx"), function(name) {
    tryCatch(format(packageVersion(name)), error = function(condition) "not installed")
  })
  lapack <- paste0(La_version(), " (", short(La_library()), ")")
  c(list(R = format(getRversion()), BLAS = short(blas), LAPACK = lapack), packages)
}
