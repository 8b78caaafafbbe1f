folds <- as.matrix(data[startsWith(names(data), "fold")])
peers <- list(stabs = list(
  packages = c("stabs", "glmnet"),
  fit = function() {
    stabsel(x, data$y,
      fitfun = glmnet.lasso, q = 20, cutoff = 0.75, folds = folds,
      mc.cores = 2, mc.preschedule = TRUE
    )
  },
  numbers = function(result) result$max
))
