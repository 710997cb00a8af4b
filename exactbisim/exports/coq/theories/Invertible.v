(** * Refinement on a box, each A of which is invertible

    [by_inverse]: W inverts the midpoint, and G = |W| rad(A) shrinks some positive weights. Then A'x = 0 gives
    |x| <= G|x|, and so x = 0. The weights exist exactly if the inverse of I - G has no negative entry.

    [by_gram], for a large A: A'A exceeds a positive diagonal matrix. *)

From Exactbisim Require Export Congruence Refinement.

Inductive invertibility :=
  | by_inverse (W : qmatrix) (weights : qvector)
  | by_gram (floor : qvector) (spilt : spill_hint) (hint : squares).

Definition is_invertible (X : ball) (reason : invertibility) : bool :=
  let n := length (mid X) in
  match reason with
  | by_inverse W weights =>
      equal_matrices (mmul W (mid X)) (qidentity n) && is_nonnegative weights &&
      is_positive n (qsub weights (qmix (qmix weights (mabs W)) (rad X)))
  | by_gram floor spilt hint =>
      let G := congruence (qidentity n) X in
      equals_its_transpose (qidentity n) && is_positive n floor && spills G spilt &&
      is_semidefinite (msub (mid G) (diagonal (qadd floor (spill spilt)))) hint
  end.

Definition check_refinement (p : box) (M : machine) (reason : invertibility) : verdict :=
  require rule_refinement : each_block_is_one_map p M ;;
  require rule_refinement : is_invertible (ball_of qA p) reason ;;
  Accepted.

Local Open Scope R_scope.

Lemma weighted_zero (f : R -> R) n w x : (forall a, 0 <= f a) -> (forall a, f a = 0 <-> a = 0) ->
  is_positive n w = true -> length x = n -> dot (reals w) (map f x) <= 0 -> same x [].
Proof.
  intros positive definite [L Hw]%is_positive_spec <- H; apply same_entries; intro i; rewrite entry_nil.
  destruct (Nat.lt_ge_cases i (length x)); [|now apply entry_past]; rewrite Forall_forall in Hw.
  assert (0 < reals w @ i) by (apply Hw, nth_In; lia).
  assert (E : reals w @ i * map f x @ i <= dot (reals w) (map f x)).
  { apply term_below_dot; intro j; rewrite entry_map by (now apply definite); apply Rmult_le_pos; auto.
    unfold entry; destruct (nth_in_or_default j (reals w) 0) as [?%Hw | ->]; lra. }
  rewrite entry_map in E by now apply definite. apply definite; specialize (positive (x @ i)); nra.
Qed.

Lemma least_determinant X reason M :
  is_invertible X reason = true -> in_ball (times M) X -> length M = length (mid X) -> one_to_one M.
Proof.
  intros H HM size x L zero; rewrite size in L.
  destruct reason as [W weights | floor spilt hint]; cbn [is_invertible] in H; rewrite !andb_true_iff in H.
  - destruct H as [[inverted weighted] shrunk].
    apply (weighted_zero Rabs _ _ _ Rabs_pos) with (2 := shrunk); auto.
    { intro a; unfold Rabs; destruct (Rcase_abs a); lra. }
    fold (abs x); autorewrite with real; linear.
    match goal with |- ?a + -1 * ?b <= 0 => enough (a <= b) by lra end.
    apply dot_le; intro i; apply Rmult_le_compat_l; [now apply is_nonnegative_spec|].
    eapply Rle_trans; [right | apply (bounded_times (real_matrix W) _ _ (HM _ _ (bounded_abs x)) i)].
    rewrite entry_abs, <- Rabs_Ropp, <- !dot_axis; f_equal; linear.
    rewrite (times_same _ _ _ zero), <- times_mmul, (equal_matrices_spec _ _ inverted), real_identity.
    rewrite times_identity by lia; by_linearity.
  - destruct H as [[[transposed positive] spilling] definite].
    apply (weighted_zero (fun a => a * a)) with (3 := positive); auto; [intro; nra | intro; split; nra |].
    generalize (congruence_spill transposed HM _ x spilling) (semidefinite _ _ x definite).
    unfold form at 1; rewrite dot_comm, zero, abs_le, form_msub, !form_diagonal, reals_add; unfold squared; linear; lra.
Qed.

Theorem refinement_sound p X M reason rounds : holds_in p X M -> check_refinement p M reason = Accepted ->
  holds_in p (fun sys => refined_classes sys (X sys) M rounds) (refined_machine M rounds).
Proof.
  intros [? base] check; unfold check_refinement in check; accepted check as maps; accepted check as inverted.
  split; auto; intros sys Hsys; apply (refined p); auto using member_inputs.
  - apply (least_determinant _ _ _ inverted (member_A Hsys)), (member_dimension Hsys).
  - intros u v; now apply act_alike_spec.
Qed.
