with_bins <- function(bin_root) {
  list(
    packages = "compboost",
    fit = function() compboost_splines(LossQuadratic$new(), bin_root),
    numbers = function(model) model$predict()
  )
}
peers <- list(
  mboost = list(
    packages = "mboost",
    fit = function() mboost_splines(1000),
    numbers = function(model) fitted(model)
  ),
  compboost = with_bins(0),
  "compboost binned" = with_bins(2)
)
