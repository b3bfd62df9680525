/* The options as the library reads them. options.c holds the table that names and checks them. */
#pragma once

#include "api/kronwave.h"
#include "precond/preconditioner.h"

typedef enum {
    METHOD_AUTO,
    METHOD_GMRES,
    METHOD_FGMRES,
    METHOD_COCG,
    METHOD_STATIONARY,
    METHOD_DIRECT,
    METHOD_LOWRANK,
} method_kind;

typedef enum { SIDE_RIGHT, SIDE_LEFT } side_kind;
typedef enum { ARITHMETIC_AUTO, ARITHMETIC_DOUBLE, ARITHMETIC_MIXED } arithmetic_kind;

enum { OPTION_UNSET = -1, DEGREE_AUTO = -2 };

typedef struct {
    int count; /* 0 if unset */
    double items[MAX_DIMENSION];
} number_list;

struct kw_options {
    /* Built-in problems */
    double theta; /* or OPTION_UNSET */
    number_list k;
    number_list cells;
    int boundary; /* a boundary_kind, or OPTION_UNSET */

    int degree;      /* or OPTION_UNSET for the problem's own, or DEGREE_AUTO */
    double accuracy; /* or OPTION_UNSET; see options_accuracy */
    method_kind method;
    precond_kind precond;
    block_solver_kind block_solver;
    arithmetic_kind precision;
    side_kind side;
    double beta;
    double tol;
    int max_iter;  /* or OPTION_UNSET for the method's own limit */
    int restart;   /* 0 for never, or OPTION_UNSET for the solver's choice */
    int threads;   /* or OPTION_UNSET for OpenMP's default */
    double memory; /* in bytes, or OPTION_UNSET for what is free */
    int check;     /* the number of deterministic solves to compare with */
    int seed;
};

/* A copy of `options`, or the defaults for NULL. */
kw_options options_or_defaults(const kw_options *options);

/* The truncation error that degree auto aims for. */
double options_accuracy(const kw_options *options);

/* The word for a value of an option that takes words, as in ("method", METHOD_COCG). */
const char *option_word(const char *name, int value);
