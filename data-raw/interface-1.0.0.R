# Made tests/testthat/fixtures/interface-1.0.0.dcf: the exports, methods and arguments of release
# 1.0.0. It ran with that release installed, and is never to be run with another.

library(maskedcauses)
stopifnot(utils::packageVersion("maskedcauses") == "1.0.0")

methods <- getNamespaceInfo("maskedcauses", "S3methods")
series <- "series_model('weibull')"
calls <- c(
  paste0(
    "maskedcauses::", setdiff(sort(getNamespaceExports("maskedcauses")), "likelihood_contr_model")
  ),
  sprintf("getS3method('%s', '%s')", methods[, 1], methods[, 2]),
  "likelihood_contr_model$public_methods$initialize",
  sprintf("%s(%s)", c("fit", "loglik", "score", "hess_loglik", "rdata", "fim"), series),
  sprintf("%s(%s)", c("cause_probability", "conditional_cause_probability"), series),
  sprintf("component_hazard(%s, 1)", series), "fit(likelihood_name('exp', 't'))"
)
arguments <- vapply(calls, function(call) toString(names(formals(eval(str2lang(call))))), "")
write.dcf(
  data.frame(call = calls, arguments = arguments),
  file.path("tests", "testthat", "fixtures", "interface-1.0.0.dcf"), width = 1000
)
