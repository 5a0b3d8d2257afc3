# lubridate warns where the system cannot tell its time zone.
if (!nzchar(Sys.getenv("TZ"))) {
  withr::local_envvar(TZ = "UTC", .local_envir = testthat::teardown_env())
}
