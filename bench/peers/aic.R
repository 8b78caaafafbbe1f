peers <- list(mboost = list(
  packages = "mboost",
  fit = function() AIC(mboost_splines(200), method = "corrected"),
  numbers = function(criterion) attr(criterion, "AIC")
))
