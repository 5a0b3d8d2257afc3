// Registers the Rust routines, and catches R's jumps before they can cross Rust frames.
#include <setjmp.h>

#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

void R_init_maskedcauses_extendr(void *dll);
void register_extendr_panic_hook(void);

// Holds the jump of an interrupt while Rust winds down.
static SEXP paused_jump;

void R_init_maskedcauses(void *dll) {
  paused_jump = R_MakeUnwindCont();
  R_PreserveObject(paused_jump);
  register_extendr_panic_hook();
  R_init_maskedcauses_extendr(dll);
}

static SEXP check_interrupt(void *unused) {
  R_CheckUserInterrupt();
  return R_NilValue;
}

static void catch_jump(void *landing, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)landing, 1);
}

int maskedcauses_interrupted(void) {
  jmp_buf landing;
  if (setjmp(landing)) return 1;
  R_UnwindProtect(check_interrupt, NULL, catch_jump, &landing, paused_jump);
  return 0;
}

// Carrying on the same jump keeps the user's handlers and time limits working as they do in R code.
static SEXP resume(void) {
  R_ContinueUnwind(paused_jump);
  return R_NilValue;
}

SEXP maskedcauses_resumer(void) {
  return R_MakeExternalPtrFn((DL_FUNC)resume, Rf_install("native symbol"), R_NilValue);
}
