(** * How far a disturbed step of any system of the box is from that of the midpoint *)

From Exactbisim Require Export Box Norm.
Local Open Scope exact_scope.

(** Bounds on the norm of the error in A, and on that of the error in Bu with the disturbance. *)
Definition alpha_of (p : box) (b : bounds) : Q :=
  let spread R := qtimes R (map (support b) (qidentity (box_dimension p))) in
  largest (within b) [match qA (radii p) with [] => [] | R => spread R end].

Definition beta_of (p : box) (b : bounds) (eps : Q) : Q := largest (fun u => within b (slack p eps u)) (inputs p).

Local Open Scope R_scope.

Section Errors.
  Context {p : box} {N : vector -> R} {b : bounds} (Hb : bounds_hold (box_dimension p) N b).
  Let HN := is_seminorm _ _ _ Hb.

  Lemma bounded_by_supports y :
    length y = box_dimension p -> bounded y (scale (N y) (reals (map (support b) (qidentity (box_dimension p))))).
  Proof.
    intros L i; unfold reals, qidentity; rewrite entry_scale, !map_map, entry_tabulated.
    destruct (Nat.ltb_spec i (box_dimension p)); [|rewrite entry_past, Rabs_R0 by lia; lra].
    rewrite Rmult_comm, <- dot_axis, <- reals_axis; apply Hb.
    unfold qaxis; rewrite length_app, repeat_length; simpl; lia.
  Qed.

  Lemma error_in_A f y : in_ball f (ball_of qA p) -> length y = box_dimension p ->
    N (sub (f y) (times (real_matrix (qA (midpoint p))) y)) <= real (alpha_of p b) * N y.
  Proof.
    intros Hf L; specialize (Hf _ _ (bounded_by_supports y L)); cbn [ball_of mid rad] in Hf.
    rewrite times_scale, <- reals_times in Hf; pose proof (norm_nonnegative HN y) as positive.
    eapply Rle_trans; [apply (within_above _ _ _ Hb _ _ _ positive Hf)|].
    rewrite Rmult_comm; apply Rmult_le_compat_r, largest_above; auto; destruct (qA (radii p)); now left.
  Qed.

  Lemma error_of_a_step eps u y y' : is_input (model p) u -> moves p eps u y y' ->
    N (sub y' (step (model p) y u)) <= real (alpha_of p b) * N y + real (beta_of p b eps).
  Proof.
    intros Hu (L & f & d & Hf & Hd & E).
    eapply Rle_trans; [|apply Rplus_le_compat; [apply (error_in_A f y Hf L)|]].
    - apply (norm_add HN _ (sub d (reals (digit p u)))); intro c; rewrite reals_digit; linear; rewrite E; by_linearity.
    - eapply Rle_trans; [apply (within_above _ _ _ Hb _ 1 (slack p eps u)); [lra|]|].
      + intro i; rewrite entry_scale, Rmult_1_l; apply Hd.
      + rewrite Rmult_1_l; now apply (largest_above (fun u => within b (slack p eps u))), in_inputs.
  Qed.
End Errors.
