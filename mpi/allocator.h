/* Makes PETSc allocate from arenas, before it starts. Its own allocator writes its zeros, so all of
 * a long GMRES cycle's Hessenberg matrix, and vectors not yet in use, would take up memory. */
#pragma once

void allocator_install(void);
