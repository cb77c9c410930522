# The R side of the bridge: loads scripts, and calls their functions while recording
# errors, warnings and printed lines.

scripts <- list()

record <- function(expression) {
  outcome <- list()
  note <- function(restart) function(condition) {
    outcome$warnings <<- c(outcome$warnings, trimws(conditionMessage(condition)))
    tryInvokeRestart(restart)
  }
  printed <- character()
  console <- textConnection("printed", "w", local = TRUE)
  depth <- sink.number()
  sink(console)
  result <- tryCatch(
    list(value = withCallingHandlers(
      expression,
      warning = note("muffleWarning"), message = note("muffleMessage")
    )),
    error = function(condition) list(error = conditionMessage(condition))
  )
  while (sink.number() > depth) sink()
  close(console)
  if (length(printed)) outcome$printed <- iconv(head(printed, 50), "", "UTF-8", sub = "byte")
  c(result, outcome)
}

is_call_to <- function(x, names) is.call(x) && is.name(x[[1]]) && as.character(x[[1]]) %in% names

is_assignment <- function(x) is_call_to(x, c("<-", "=")) && (is.name(x[[2]]) || is.character(x[[2]]))

is_definition <- function(x) is_assignment(x) && is_call_to(x[[3]], "function")

# A library() call, or an assignment built from arithmetic alone.
is_setting <- function(x) {
  arithmetic <- function(value) {
    pure <- c("c", "list", "(", "+", "-", "*", "/", "^", ":", "$", "sqrt", "exp", "log")
    !is.call(value) || is_call_to(value, pure) && all(vapply(as.list(value)[-1], arithmetic, NA))
  }
  is_call_to(x, c("library", "require")) || is_assignment(x) && arithmetic(x[[3]])
}

statements <- function(code, branch) {
  unlist(lapply(as.list(code), function(x) {
    if (is_call_to(x, "{")) {
      statements(as.list(x)[-1], branch)
    } else if (nzchar(branch) && is_call_to(x, "if")) {
      statements(list(x[[if (branch == "first") 3 else length(x)]]), "")
    } else {
      list(x)
    }
  }), recursive = FALSE)
}

load_script <- function(code, branch, settings) record({
  script <- new.env(parent = globalenv())
  for (x in statements(parse(text = code, keep.source = TRUE, encoding = "UTF-8"), branch)) {
    if (is_definition(x) || settings && is_setting(x)) eval(x, script)
  }
  scripts[[length(scripts) + 1]] <<- script
  functions <- Filter(is.function, as.list(script, all.names = TRUE, sorted = TRUE))
  list(handle = length(scripts), texts = lapply(functions, deparse, control = "useSource"))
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
  calls <- character()
  kind <- function(x) {
    if (any(rapply(list(x), is.complex, how = "unlist"))) "complex" else "real"
  }
  originals <- mget(unlist(watched), script, inherits = TRUE)
  on.exit(list2env(originals, script))
  list2env(Map(function(original, label) function(...) {
    given <- list(...)
    position <- length(calls) + 1
    entry <- function(result) {
      paste(label, kind(given), result, toString(given$method), toString(given$control$maxit), sep = "\t")
    }
    calls[position] <<- entry("error")
    value <- original(...)
    calls[position] <<- entry(kind(value))
    value
  }, originals, names(originals)), script)
  outcome <- invoke(handle, name, arguments)
  list(outcome = outcome, calls = calls)
}

# Seconds for each of `repeats` calls, taken inside R so that the bridge is not charged to it.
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
