(** * A reduced model, in discrete and in continuous time

    For any W, CA = (CAW)C + E with E = CA(I - WC). So y = Cx follows the small system (CAW, CB), disturbed by Ex. *)

From Exactbisim Require Export Cells Ellipsoid.

Record reduction_proof := {
  small_radii : qsystem; right_inverse : qmatrix; largest_disturbance : Q; decaying : decay_proof }.

Definition small_box (small : qsystem) (proof : reduction_proof) : box :=
  {| midpoint := small; radii := small_radii proof |}.

Definition has_sizes (p : box) (C : qmatrix) (small : box) : bool :=
  has_shapes p && (length C =? box_dimension small)%nat && (length (inputs p) =? length (inputs small))%nat.

Definition left_out (p : box) (C W : qmatrix) : qmatrix := msub (qidentity (box_dimension p)) (mmul W C).
Definition seen (C : qmatrix) (X : ball) : ball := product (point C) X.
Definition modes (p : box) (C W : qmatrix) : ball := product (seen C (ball_of qA p)) (point W).
Definition leak (p : box) (C W : qmatrix) : qmatrix :=
  magnitude (product (seen C (ball_of qA p)) (point (left_out p C W))).

Local Open Scope R_scope.

Lemma sizes_agree p C small : has_sizes p C small = true ->
  has_shapes p = true /\ length (real_matrix C) = box_dimension small /\
  forall u, is_input (model p) u <-> is_input (model small) u.
Proof.
  unfold has_sizes; rewrite !andb_true_iff, !Nat.eqb_eq, length_real_matrix; intros [[? ?] count];
    do 2 (split; [easy|]).
  intro u; rewrite <- !in_inputs; unfold inputs in *; rewrite !length_seq in count; now rewrite count.
Qed.

Section Modes.
  Context {p : box} {sys : system} (Hsys : member p sys) (C W : qmatrix).

  Definition through (x : vector) : vector := times (real_matrix C) (times (A sys) x).
  Definition leaked (x : vector) : vector := through (times (real_matrix (left_out p C W)) x).

  Lemma in_modes : in_ball (fun y => through (times (real_matrix W) y)) (modes p C W).
  Proof. apply (balls _ _ _ _ (balls _ _ _ _ (in_point C) (member_A Hsys)) (in_point W)). Qed.

  Lemma in_leak x : bounded (leaked x) (times (real_matrix (leak p C W)) (abs x)).
  Proof.
    apply (ball_magnitude _ _ _ _ (balls _ _ _ _ (balls _ _ _ _ (in_point C) (member_A Hsys)) (in_point _))
      (bounded_abs x)).
  Qed.

  Lemma split_by_modes x : length x = box_dimension p ->
    same (through x) (add (through (times (real_matrix W) (times (real_matrix C) x))) (leaked x)).
  Proof.
    intros L c; unfold leaked, through, left_out; autorewrite with real; linear.
    rewrite (times_same _ _ _ (times_identity _ x (Nat.eq_le_incl _ _ L))); lra.
  Qed.
End Modes.
