library(testthat)
library(maskedcauses)

test_check("maskedcauses")
