# Writes model-matrices.json: random formulas, and what R's model.matrix makes of them.
# Run from this folder: Rscript model-matrices.R
library(splines)
set.seed(17)

rows <- 48
data <- data.frame(
  y = round(rnorm(rows), 2), x = round(rnorm(rows), 2), z = round(rexp(rows) + 0.1, 3),
  k = sample(-4:12, rows, TRUE), gap = replace(round(rnorm(rows), 1), c(3, 20, 31), NA),
  g = factor(sample(c("a", "b", "c"), rows, TRUE)), h = factor(sample(c("u", "v"), rows, TRUE)),
  o = ordered(sample(c("o1", "o2", "o3", "o4"), rows, TRUE)),
  l = runif(rows) < 0.5, m = runif(rows) < 0.4
)

pick <- function(...) sample(list(...), 1)[[1]]
flag <- function() pick("TRUE", "FALSE")
number <- function() {
  pick("x", "x", "z", "z", "k", "gap", "log(z)", "x * z", "x - mean(x)", "k%%3", "k%/%2", "l + x")
}
condition <- function() {
  pick(
    "l", "x > 0", "z <= median(z)", 'g == "b"', 'g %in% c("a", "c")', "k %in% 1:5", "!m", 'o >= "o3"',
    "is.na(gap)", "gap > 0 | l", "gap < 0 & x > -1", "!(x > 0 & l) | k == 2"
  )
}
variable <- function() {
  if (runif(1) < 0.6) return(pick("x", "z", "k", "g", "h", "o", "l", "m"))
  pick(
    sprintf("I(%s)", number()), sprintf("I(%s)", condition()),
    sprintf("poly(%s, %d)", pick("x", "z", "k", "log(z)"), sample(1:4, 1)),
    sprintf("poly(x, z, degree = 2, raw = %s)", flag()),
    sprintf("ns(%s, df = %d, intercept = %s)", pick("x", "z", "gap"), sample(2:6, 1), flag()),
    sprintf("ns(%s, %d)", pick("x", "z"), sample(1:4, 1)),
    "ns(x, knots = c(-0.5, 0.2), Boundary.knots = c(-1, 1))",
    sprintf("bs(%s, df = %d, degree = %d, intercept = %s)", pick("x", "z", "gap"), sample(4:6, 1), sample(1:3, 1), flag()),
    "bs(x, df = 5, Boundary.knots = c(-1, 1))", "bs(z, knots = quantile(z, 1:2/3))",
    sprintf("scale(%s, center = %s, scale = %s)", number(), pick("TRUE", "FALSE", "2"), pick("TRUE", "FALSE", "3")),
    sprintf("cut(%s, %d, right = %s, dig.lab = %d)", number(), sample(2:4, 1), flag(), sample(1:4, 1)),
    sprintf("cut(k, seq(-4, 12, length = 5), include.lowest = %s, right = %s)", flag(), flag()),
    "cut(z, quantile(z), labels = FALSE)", "cut(z * 1000, c(0, 125, 1250, Inf), dig.lab = 2, ordered = TRUE)",
    sprintf("ifelse(%s, %s, %s)", condition(), number(), number()),
    sprintf('ifelse(%s, "yes", "no")', condition()),
    sprintf("round(%s, %d)", pick("x", "z", "k/2", "k * 5", "gap/2"), sample(-1:2, 1)),
    sprintf("interaction(h, %s)", pick("g", "l", "x > 0")), sprintf("as.numeric(%s)", pick("g", "o", "l", "factor(k)")),
    'relevel(g, "c")', "relevel(g, ref = 2)", 'factor(g, labels = c("p", "q", "p"))', "log(z, base = 3)", "as.integer(x * 3)"
  )
}
term <- function(depth) {
  if (depth == 0 || runif(1) < 0.25) return(variable())
  operator <- pick(":", ":", ":", " * ", " * ", "/", " %in% ", "^")
  if (operator == "^") return(sprintf("(%s + %s + %s)^2", variable(), variable(), variable()))
  side <- function() if (runif(1) < 0.2) sprintf("(%s + %s)", variable(), variable()) else term(depth - 1)
  paste0(side(), operator, side())
}

digest <- function(text) {
  file <- tempfile()
  cat(text, file = file)
  substr(unname(tools::md5sum(file)), 1, 8)
}

cases <- character()
while (length(cases) < 250) {
  terms <- replicate(sample(1:4, 1), term(sample(0:2, 1)))
  text <- paste0("y ~ ", paste(terms, collapse = " + "), pick("", "", "", " - 1", " + 0", " - x", " - g:h"))
  frame <- try(suppressWarnings(model.frame(as.formula(text), data, drop.unused.levels = TRUE)), silent = TRUE)
  design <- try(model.matrix(attr(frame, "terms"), frame), silent = TRUE)
  if (inherits(design, "try-error") || !ncol(design) %in% 2:30 || anyDuplicated(colnames(design))) next
  # A column is kept as its product with fixed weights, and the names as their digest.
  sums <- signif(unname(drop(sin(seq_len(nrow(design))) %*% design)), 7)
  names <- digest(paste(gsub("TRUE(:|$)", "\\1", colnames(design)), collapse = "\n"))
  cases <- c(cases, jsonlite::toJSON(list(text, nrow(design), names, I(sums)), auto_unbox = TRUE, digits = NA))
}
columns <- jsonlite::toJSON(as.list(data), na = "null", digits = NA)
cat('{"data":', columns, ',"cases":[\n', paste(cases, collapse = ",\n"), "\n]}\n", sep = "", file = "model-matrices.json")
