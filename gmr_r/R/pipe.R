# R's side of piped.py: answers one request after another, until the pipe closes.

local({
  paths <- Sys.getenv(c("GMR_PIPE_FOLDER", "GMR_PIPE_IN", "GMR_PIPE_OUT"))
  bridge <- new.env(parent = globalenv())
  for (name in c("wire.R", "bridge.R")) sys.source(file.path(paths[[1]], name), bridge)

  # A pipe is opened anew for each message, since foreign code may close all connections.
  through <- function(path, mode, action) {
    pipe <- file(path, mode, raw = TRUE)
    on.exit(close(pipe))
    action(pipe)
  }
  receive <- function(pipe) {
    counts <- readBin(pipe, "double", 2)
    if (length(counts) < 2) quit(save = "no")
    sizes <- readBin(pipe, "double", counts[2])
    numbers <- readBin(pipe, "double", counts[1])
    list(numbers = numbers, text = lapply(sizes, function(size) readBin(pipe, "raw", size)))
  }
  repeat {
    request <- through(paths[[2]], "rb", receive)
    answer <- tryCatch(
      {
        strings <- `Encoding<-`(vapply(request$text, rawToChar, ""), "UTF-8")
        c(0, bridge$exchange(request$numbers, strings))
      },
      error = function(condition) list(1, numeric(), charToRaw(conditionMessage(condition)))
    )
    through(paths[[3]], "wb", function(pipe) {
      writeBin(c(answer[[1]], lengths(answer[2:3]), answer[[2]]), pipe)
      writeBin(answer[[3]], pipe)
    })
  }
}, new.env(parent = baseenv()))
