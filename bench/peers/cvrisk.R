folds <- as.matrix(data[startsWith(names(data), "fold")])
peers <- list(mboost = list(
  packages = "mboost",
  fit = function() cvrisk(mboost_splines(500), folds, mc.cores = 2, mc.preschedule = TRUE),
  numbers = function(risks) colMeans(risks)
))
