# What stands between the bridge and a candidate. `target` is the candidate's function, and
# `folders` are where its source() calls look.

# A class may redefine dim(), as a polynomial's does, so only bare arrays cross the bridge.
bare <- function(x) {
  if (isS4(x) && length(dim(x)) == 2 || is.data.frame(x)) x <- as.matrix(x)
  if (is.list(x)) return(lapply(unclass(x), bare))
  if (is.null(x)) NULL else if (is.atomic(x) && !is.factor(x)) unclass(x) else class(x)[1]
}

# Called from where it was defined, it finds its own S3 methods.
answer <- function(...) bare(do.call(target, list(...), envir = environment(target)))

# For a source() that runs inside a function. R itself runs in a scratch folder.
source_beside <- function(file, local = FALSE, ...) {
  found <- Filter(file.exists, c(file.path(folders, file), file))
  if (!length(found)) stop("cannot open the file ", file, " for source()")
  if (is.logical(local)) local <- if (local) parent.frame() else environment(target)
  base::source(found[1], local, ...)
}

installed <- function(package) {
  list(folder = find.package(package), version = format(packageVersion(package)))
}

adopt <- function(package, name, internal) {
  found <- if (internal) get(name, asNamespace(package)) else getExportedValue(package, name)
  if (!is.function(found)) stop(name, " is not a function")
  assign("target", found, parent.env(environment()))
  NULL
}
