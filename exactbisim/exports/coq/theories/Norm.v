(** * The rules [norm] and [contraction]: what each kind of norm must provide

    A file holds only the kind that its claim uses. *)

From Exactbisim Require Export Classes Seminorm.

Record norm_rules (N : given_norm) := {
  bounds_of : bounds;
  is_norm : nat -> bool;
  is_contracting : qmatrix -> Q -> bool;
  norm : forall n, is_norm n = true -> bounds_hold n (measure N) bounds_of;
  contraction : forall n M gamma, is_norm n = true -> has_width n (real_matrix M) -> (0 <= real gamma)%R ->
    is_contracting M gamma = true -> contracts (measure N) (real_matrix M) (real gamma) }.

Arguments bounds_of {N}.
Arguments is_norm {N}.
Arguments is_contracting {N}.
