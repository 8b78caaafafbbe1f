peers <- list(LinCDE = list(
  packages = "LinCDE",
  fit = function() LinCDE.boost(data$y, x, depth = 2, n.trees = 100, alpha = 1, verbose = FALSE),
  numbers = function(model) predict(model, X = x[1:500, ], y = data$y[1:500])
))
