# R's side of the format in embedded.py. Kinds: 0 nothing, 1 real, 2 complex, 3 text, 4 list,
# 5 named list, 6 logical.

exchange <- function(numbers, strings) {
  used <- 0
  said <- 1
  take <- function(count) {
    used <<- used + count
    numbers[used - count + seq_len(count)]
  }
  words <- function(count) {
    said <<- said + count
    strings[said - count + seq_len(count)]
  }
  unpack <- function(...) {
    kind <- take(1)
    rank <- take(1)
    shape <- take(rank)
    size <- prod(shape)
    if (kind == 4 || kind == 5) {
      labels <- if (kind == 5) words(size)
      return(`names<-`(lapply(seq_len(size), unpack), labels))
    }
    x <- if (kind == 3) words(size) else take(size)
    if (kind == 2) x <- complex(real = x, imaginary = take(size))
    if (kind == 6) x <- x != 0
    if (length(shape) > 1) dim(x) <- shape
    x
  }
  result <- do.call(strings[1], unpack(), envir = parent.env(environment()))

  text <- list()
  sizes <- function(x) {
    x <- enc2utf8(x)
    x[is.na(x)] <- "NA"
    text[[length(text) + 1]] <<- charToRaw(paste(x, collapse = ""))
    nchar(x, "bytes")
  }
  pack <- function(x) {
    if (is.list(x)) {
      head <- if (is.null(names(x))) c(4, 1, length(x)) else c(5, 1, length(x), sizes(names(x)))
      return(c(head, unlist(lapply(x, pack), use.names = FALSE)))
    }
    if (is.character(x)) return(c(3, 1, length(x), sizes(x)))
    shape <- if (is.null(dim(x))) length(x) else dim(x)
    if (is.complex(x)) return(c(2, length(shape), shape, Re(x), Im(x), use.names = FALSE))
    if (is.numeric(x) || is.logical(x)) c(1, length(shape), shape, as.double(x)) else c(0, 0)
  }
  packed <- pack(result)
  list(as.vector(packed), c(unlist(text), raw(1)))
}
