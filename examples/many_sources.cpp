// Plans once and solves for a source in several places, counting the steps with a monitor.
//
//     c++ many_sources.cpp $(pkg-config --cflags --libs kronwave)
#include <kronwave.h>

#include <complex>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

namespace {

void check(kw_status status) {
    if (status != KW_OK) {
        throw std::runtime_error(kw_last_error());
    }
}

// Calls a kw_*_create function and owns the handle that it makes.
template <class Handle, class Create, class... Arguments>
auto make(Create create, void (*destroy)(Handle *), Arguments... arguments) {
    Handle *handle = nullptr;
    check(create(arguments..., &handle));
    return std::unique_ptr<Handle, void (*)(Handle *)>(handle, destroy);
}

kw_complex *block(std::vector<std::complex<double>> &values) {
    return reinterpret_cast<kw_complex *>(values.data());
}

int count_step(void *steps, const char *, int, double) {
    ++*static_cast<int *>(steps);
    return 0;
}

} // namespace

int main() try {
    auto options = make(kw_options_create, kw_options_destroy);
    check(kw_options_set(options.get(), "degree", "2"));
    auto problem = make(kw_problem_create_builtin, kw_problem_destroy, "wedge", options.get());
    auto solver = make(kw_solver_create, kw_solver_destroy, problem.get(), options.get());
    check(kw_solver_plan(solver.get()));

    int steps = 0;
    kw_solver_set_monitor(solver.get(), count_step, &steps);
    const kw_report *report = kw_solver_report(solver.get());
    const auto n = static_cast<int64_t>(kw_report_number(report, "n"));
    const auto p = static_cast<int64_t>(kw_report_number(report, "basis_size"));

    std::vector<std::complex<double>> x(n * p);
    const int64_t cells = 128, receiver = 96 * (cells + 1) + 32;
    for (int64_t column : {32, 64, 96}) {
        std::vector<std::complex<double>> b(n);
        b[64 * (cells + 1) + column] = cells * cells;
        check(kw_solver_solve(solver.get(), block(b), n, 1, block(x), n, 0));
        std::cout << "mean for the source at node " << column << ": " << x[receiver].real() << ' '
                  << x[receiver].imag() << '\n';
    }
    std::cout << "steps: " << steps << '\n';
} catch (const std::exception &error) {
    std::cerr << "kronwave: " << error.what() << '\n';
    return 1;
}
