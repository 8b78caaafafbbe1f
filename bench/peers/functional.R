curves <- c(as.data.frame(x), list(y = as.matrix(data[startsWith(names(data), "y")]), t = (0:99) / 99))
peers <- list(FDboost = list(
  packages = "FDboost",
  fit = function() {
    FDboost(as.formula(paste("y ~ 1 +", splines("bbsc"))),
      timeformula = ~ bbs(t), data = curves, control = boost_control(500)
    )
  },
  numbers = function(model) t(fitted(model))
))
