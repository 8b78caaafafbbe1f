peers <- list(
  BT = list(
    packages = "BT",
    fit = function() {
      BT(reformulate(colnames(x), "y"), data,
        weights = w, ABT = FALSE, n.iter = 100, interaction.depth = 4, shrinkage = 0.1
      )
    },
    numbers = function(model) exp(model$fitted.values)
  ),
  gbm = list(
    packages = "gbm",
    fit = function() {
      gbm.fit(x, round(data$y * data$w),
        offset = log(data$w), distribution = "poisson", n.trees = 100, interaction.depth = 4,
        shrinkage = 0.1, bag.fraction = 1, verbose = FALSE
      )
    },
    numbers = function(model) exp(model$fit)
  )
)
