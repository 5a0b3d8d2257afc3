// Registers the Rust routines, passes on their progress, and pauses R's jumps while Rust winds down.
#include <setjmp.h>
#include <stdbool.h>

#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

void R_init_maskedcauses_extendr(void *dll);
void register_extendr_panic_hook(void);

// One holds the paused jump, so calls into R on the way out must use the other.
static SEXP jumps[2];
static int paused;

// What a routine returns after a jump. It is made ahead, since R may then have no memory for it.
SEXP maskedcauses_paused_failure;

static SEXP preserved(SEXP object) {
  R_PreserveObject(object);
  return object;
}

// Carrying on the same jump keeps the user's handlers and time limits working as they do in R code.
static SEXP resume(void) {
  R_ContinueUnwind(jumps[paused]);
  return R_NilValue;
}

void R_init_maskedcauses(void *dll) {
  for (int i = 0; i < 2; i++) jumps[i] = preserved(R_MakeUnwindCont());
  const char *names[] = {"kind", "resume", ""};
  SEXP failure = maskedcauses_paused_failure = preserved(Rf_mkNamed(VECSXP, names));
  SEXP tag = Rf_install("native symbol");
  SET_VECTOR_ELT(failure, 0, Rf_mkString("Paused"));
  SET_VECTOR_ELT(failure, 1, R_MakeExternalPtrFn((DL_FUNC)resume, tag, R_NilValue));
  Rf_setAttrib(failure, R_ClassSymbol, preserved(Rf_mkString("maskedcauses_failure")));
  register_extendr_panic_hook();
  R_init_maskedcauses_extendr(dll);
}

static void catch_jump(void *landing, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)landing, 1);
}

// Returns even if R jumps out of `call`.
void maskedcauses_guard(SEXP (*call)(void *), void *data) {
  const int spare = !paused;
  jmp_buf landing;
  if (setjmp(landing)) {
    paused = spare;
  } else {
    R_UnwindProtect(call, data, catch_jump, &landing, jumps[spare]);
  }
}

// Hears an interrupt, and tells R how far a routine has come. Either may jump.
void maskedcauses_poll(double start, double done, double end, bool is_drawing) {
  R_CheckUserInterrupt();
  SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("maskedcauses"))));
  SEXP first = PROTECT(Rf_ScalarReal(start));
  SEXP share = PROTECT(Rf_ScalarReal(done < end ? (done - start) / (end - start) : 0));
  SEXP call = PROTECT(Rf_lang3(Rf_install("show_native_progress"), first, share));
  // What shows the progress may draw random numbers, which would rewind the routine's stream.
  if (is_drawing) PutRNGstate();
  Rf_eval(call, package);
  if (is_drawing) GetRNGstate();
  UNPROTECT(5);
}

// Expands every compact or deferred vector in `object`, so that reading it allocates nothing.
void maskedcauses_materialise(SEXP object) {
  R_CheckStack();
  PROTECT(object);
  if (TYPEOF(object) == VECSXP) {
    for (R_xlen_t i = 0; i < XLENGTH(object); i++) maskedcauses_materialise(VECTOR_ELT(object, i));
  } else if (ALTREP(object)) {
    // extendr reads numbers through these writable pointers, for which a wrapper copies its data.
    if (TYPEOF(object) == REALSXP) (void)REAL(object);
    if (TYPEOF(object) == INTSXP) (void)INTEGER(object);
    if (TYPEOF(object) == LGLSXP) (void)LOGICAL(object);
    if (TYPEOF(object) == RAWSXP) (void)RAW(object);
    if (TYPEOF(object) == STRSXP) (void)STRING_PTR_RO(object);
  }
  UNPROTECT(1);
}
