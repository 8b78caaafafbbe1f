peers <- list(mboost = list(
  packages = "mboost",
  fit = function() glmboost(x, data$y, center = TRUE, control = boost_control(1000)),
  numbers = function(model) fitted(model)
))
