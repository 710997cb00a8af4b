(** * The rule [closure]: an input takes a cell into a cell

    A step puts the input u in front of the word w. If w already has k letters, the oldest one drops out, and what
    it leaves behind is the drift A^k Bu. *)

From Exactbisim Require Export Contraction Words.
Local Open Scope exact_scope.

(** At least the norm of M^terms x, for an x whose distance from v has a norm of at most [error]. *)
Fixpoint size_after (quick : bool) (M : qmatrix) (b : bounds) (gamma : Q) (terms : nat) (v : qvector) (error : Q) : Q :=
  match terms with
  | O => size b v + error
  | S fewer =>
      let image := qtimes M v in
      let kept := trimmed quick image in
      size_after quick M b gamma fewer kept (shorten (gamma * error + size b (qsub image kept)))
  end.

Definition drift_of (quick : bool) (p : box) (b : bounds) (gamma : Q) (k terms : nat) : Q :=
  let M := aligned (qA (midpoint p)) in
  power_above gamma (k - terms) * largest (fun d => size_after quick M b gamma terms d 0) (digits p).

Definition is_closed (p : box) (c : cells) (b : bounds) (gamma alpha beta : Q) (terms : nat) : bool :=
  let r := cell_radius c in
  let farthest := r + largest (size b) (digits p) / (1 - gamma) in
  (terms <=? depth c)%nat &&
  quick_or_exact (fun quick => gamma * r + drift_of quick p b gamma (depth c) terms + alpha * farthest + beta <=? r).

Local Open Scope R_scope.

Section Closure.
  Context {p : box} {N : vector -> R} {b : bounds} {gamma : Q} (Hb : bounds_hold (box_dimension p) N b).
  Hypothesis (rate : 0 < real gamma < 1) (HA : contracts N (real_matrix (qA (midpoint p))) (real gamma)).
  Let HN := is_seminorm _ _ _ Hb.

  (** One more term of a geometric series. *)
  Lemma series_bound z x d D : same z (add (times (real_matrix (qA (midpoint p))) x) d) ->
    N x <= D * / (1 - real gamma) -> N d <= D -> N z <= D * / (1 - real gamma).
  Proof.
    intros E Hx Hd; apply (norm_add HN) in E; specialize (HA x).
    assert (D * / (1 - real gamma) * (1 - real gamma) = D) by (field; lra); nra.
  Qed.

  Lemma series_nonnegative D : 0 <= D -> 0 <= D * / (1 - real gamma).
  Proof. intro; apply Rle_mult_inv_pos; lra. Qed.

  Lemma centre_bound w :
    is_word p w -> N (centre (model p) w) <= real (largest (size b) (digits p)) * / (1 - real gamma).
  Proof.
    induction 1 as [|u w Hu _ IH].
    - eapply Rle_trans; [now apply (norm_zero HN) | apply series_nonnegative, largest_nonnegative].
    - apply (series_bound _ _ (reals (digit p u))) with (2 := IH); [now rewrite reals_digit|].
      eapply Rle_trans; [apply (size_above _ _ _ Hb) | now apply largest_above, in_digits].
  Qed.

  Lemma drift_nonnegative quick k terms : 0 <= real (drift_of quick p b gamma k terms).
  Proof.
    unfold drift_of; rewrite real_mult; apply Rmult_le_pos; [|apply largest_nonnegative].
    eapply Rle_trans; [apply pow_le | apply power_above_spec]; lra.
  Qed.

  Lemma size_after_above quick terms : forall x v error, N (sub x (reals v)) <= real error ->
    N (power (A (model p)) terms x) <= real (size_after quick (aligned (qA (midpoint p))) b gamma terms v error).
  Proof.
    induction terms as [|terms IH]; intros x v error near; cbn [size_after].
    - rewrite real_plus; generalize (size_above _ _ _ Hb v)
        (norm_add HN (reals v) (sub x (reals v)) x ltac:(by_linearity)).
      simpl; lra.
    - change (power ?M (S terms) x) with (times M (power M terms x)); rewrite <- power_times; apply IH.
      set (image := qtimes _ v); eapply Rle_trans; [|apply shorten_above]; rewrite real_plus, real_mult.
      eapply Rle_trans; [|apply Rplus_le_compat; [apply Rmult_le_compat_l, near; lra | apply (size_above _ _ _ Hb)]].
      eapply Rle_trans; [|apply Rplus_le_compat_r, HA]; apply (norm_add HN).
      rewrite reals_sub; unfold image at 2; rewrite reals_times, real_aligned; by_linearity.
  Qed.

  Lemma drift_bound quick k terms u : (terms <= k)%nat -> is_input (model p) u ->
    N (power (A (model p)) k (centre (model p) [u])) <= real (drift_of quick p b gamma k terms).
  Proof.
    intros L Hu; eapply Rle_trans; [apply (norm_same HN), (power_same _ _ _ (reals (digit p u)))|].
    { rewrite reals_digit; simpl; by_linearity. }
    replace k with (k - terms + terms)%nat at 1 by lia; rewrite power_plus.
    eapply Rle_trans; [apply contracts_power with (2 := HA); lra|]; unfold drift_of; rewrite real_mult.
    apply Rmult_le_compat; [apply pow_le; lra | apply HN | apply power_above_spec; lra |].
    eapply Rle_trans; [apply (size_after_above quick _ _ (digit p u) 0%Q) |].
    - rewrite real_integer; apply (norm_zero HN); by_linearity.
    - now apply (largest_above (fun d => size_after _ _ _ _ _ d _)), in_digits.
  Qed.

  Lemma truncation quick k terms w : (terms <= k)%nat -> is_word p w -> (length w <= S k)%nat ->
    N (sub (centre (model p) w) (centre (model p) (firstn k w))) <= real (drift_of quick p b gamma k terms).
  Proof.
    intros L Hw short; destruct (Nat.le_gt_cases (length w) k).
    - rewrite firstn_all2 by assumption; eapply Rle_trans;
        [apply (norm_zero HN); by_linearity | apply drift_nonnegative].
    - generalize (centre_app (model p) (firstn k w) (skipn k w)) (length_skipn k w) (proj2 (is_word_split p k w Hw)).
      rewrite firstn_skipn, firstn_length_le by lia; intros E one last.
      destruct (skipn k w) as [|u [|]]; simpl in one; try lia; apply Forall_inv in last.
      eapply Rle_trans; [apply (norm_same HN) | now apply (drift_bound quick k terms u)].
      intro c; unfold sub; rewrite dot_add_r, E; by_linearity.
  Qed.

  Lemma closure c eps terms u w y y' :
    is_closed p c b gamma (alpha_of p b) (beta_of p b eps) terms = true ->
    is_word p (u :: w) -> (length w <= depth c)%nat -> moves p eps u y y' ->
    N (sub y (centre (model p) w)) < real (cell_radius c) ->
    N (sub y' (centre (model p) (firstn (depth c) (u :: w)))) < real (cell_radius c).
  Proof.
    unfold is_closed; intros H Hw short moved inside; apply andb_prop in H as [L [quick room]%either_way]; passed.
    set (s := sub y (centre (model p) w)) in *.
    pose proof (error_of_a_step Hb _ _ _ _ (Forall_inv Hw) moved) as error.
    pose proof (truncation quick _ _ _ L Hw (le_n_S _ _ short)) as drift.
    pose proof (centre_bound w (Forall_inv_tail Hw)) as centred.
    assert (far : N y <= N s + N (centre (model p) w)) by (apply (norm_add HN); unfold s; by_linearity).
    assert (near : N (sub y' (centre (model p) (u :: w))) <=
                   N (times (real_matrix (qA (midpoint p))) s) + N (sub y' (step (model p) y u))).
    { apply (norm_add HN); unfold s; simpl centre; by_linearity. }
    eapply Rle_lt_trans; [apply (norm_add HN (sub y' (centre (model p) (u :: w)))) |].
    2: eapply Rle_lt_trans; [apply Rplus_le_compat; [apply near | apply drift]|].
    - by_linearity.
    - assert (0 <= real (alpha_of p b)) by apply largest_nonnegative; specialize (HA s); nra.
  Qed.
End Closure.
