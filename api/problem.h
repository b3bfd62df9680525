/* The public handle of a problem. */
#pragma once

#include "api/report.h"
#include "problems/problem.h"

struct kw_problem {
    wave_problem wave; /* its arena holds the handle too */
    kw_report report;  /* also keeps the receivers, which the library itself never reads */
};
