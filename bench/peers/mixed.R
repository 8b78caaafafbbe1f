data$id <- factor(data$id)
peers <- list(mermboost = list(
  packages = "mermboost",
  fit = function() {
    mermboost(as.formula(paste("y ~", splines(), "+ (1 | id)")), data,
      family = stats::gaussian, control = boost_control(100)
    )
  },
  numbers = function(model) fitted(model)
))
