# Records the exports, methods and arguments of the installed release, as a fixture for the tests.
# Run it once for each release.

library(maskedcauses)
name <- paste0("interface-", utils::packageVersion("maskedcauses"), ".dcf")
fixture <- file.path("tests", "testthat", "fixtures", name)
stopifnot(!file.exists(fixture))

methods <- getNamespaceInfo("maskedcauses", "S3methods")
# The generics of suggested packages are known only in their own namespaces.
homes <- ifelse(is.na(methods[, 4]), "", sprintf(", envir = asNamespace('%s')", methods[, 4]))
series <- "series_model('weibull')"
calls <- c(
  paste0(
    "maskedcauses::", setdiff(sort(getNamespaceExports("maskedcauses")), "likelihood_contr_model")
  ),
  sprintf("getS3method('%s', '%s'%s)", methods[, 1], methods[, 2], homes),
  "likelihood_contr_model$public_methods$initialize",
  sprintf("%s(%s)", c("fit", "loglik", "score", "hess_loglik", "rdata", "fim"), series),
  sprintf("%s(%s)", c("cause_probability", "conditional_cause_probability"), series),
  sprintf("component_hazard(%s, 1)", series), "fit(likelihood_name('exp', 't'))"
)
arguments <- vapply(calls, function(call) toString(names(formals(eval(str2lang(call))))), "")
write.dcf(data.frame(call = calls, arguments = arguments), fixture, width = 1000)
