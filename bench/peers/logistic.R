data$y <- factor(data$y)
# compboost gives the probability of the first class, and the others that of the second.
with_bins <- function(bin_root) {
  list(
    packages = "compboost",
    fit = function() compboost_splines(LossBinomial$new(), bin_root),
    numbers = function(model) 1 - model$predict(as_response = TRUE)
  )
}
peers <- list(
  mboost = list(
    packages = "mboost",
    fit = function() mboost_splines(1000, family = Binomial()),
    numbers = function(model) fitted(model, type = "response")
  ),
  compboost = with_bins(0),
  "compboost binned" = with_bins(2)
)
