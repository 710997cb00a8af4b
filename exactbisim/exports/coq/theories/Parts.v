(** * Parts of a box: which entries of A and B move together

    This file proves nothing. *)

From Exactbisim Require Export Data.
Local Open Scope R_scope.

(** Each corner is a pair (A, B). *)
Record part := { corners : list (qmatrix * qmatrix); radius_of_A : qmatrix; radius_of_B : qmatrix }.

(** Each entry of M is within its radius of the weighted mean of that entry of the given matrices. *)
Definition near_mean (weights : vector) (given : list qmatrix) (radii : qmatrix) (M : matrix) : Prop :=
  forall i j, let mean := dot weights (map (fun C => row (real_matrix C) i @ j) given) in
    Rabs (row M i @ j - mean) <= row (real_matrix radii) i @ j.

(** The system is within the radii of the convex hull of the corners. *)
Definition lies_in (sys : system) (P : part) : Prop :=
  exists weights, length weights = length (corners P) /\ Forall (Rle 0) weights /\ sum weights = 1 /\
    near_mean weights (map fst (corners P)) (radius_of_A P) (A sys) /\
    near_mean weights (map snd (corners P)) (radius_of_B P) (B sys).
