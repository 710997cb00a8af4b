(** * Cuts: a direction along which all that lies below a node stays far from 0 *)

From Exactbisim Require Export Closure.
Local Open Scope exact_scope.

Record cut := { direction : qvector; cut_terms : nat }.

(** What all cuts share. [tail] bounds the distance of any two centres of words of one length. *)
Record scene := {
  scene_A : qmatrix; scene_digits : qmatrix; scene_bounds : bounds; along_axes : qvector; tail : Q; diameter : Q }.

Definition scene_of (p : box) (b : bounds) (gamma r : Q) : scene :=
  {| scene_A := aligned (qA (midpoint p)); scene_digits := aligned (digits p);
     scene_bounds := b; along_axes := map (support b) (qidentity (box_dimension p)); diameter := 2 * r;
     tail := 2 * largest (fun d => size b (qsub d (digit p 0))) (digits p) / (1 - gamma) |}.

(** [total], plus a bound on how far apart along c two words of [left] letters can lead. The sum is built from its
    first term on, so that each denominator is a small multiple of the one before. What rounding
    takes from c is bounded along the axes. *)
Fixpoint reach (quick : bool) (s : scene) (total : Q) (c : qvector) (terms left : nat) : Q :=
  match left, terms with
  | O, _ => total
  | _, O => total + support (scene_bounds s) c * tail s
  | S left', S terms' =>
      let heights := qtimes (scene_digits s) c in
      let image := qmix c (scene_A s) in
      let kept := trimmed quick image in
      let lost := qdot (qabs (qsub image kept)) (along_axes s) * tail s in
      reach quick s (total + (highest heights - lowest heights) + power_of_two_above lost) kept terms' left'
  end.

Definition cut_closes (s : scene) (level left : nat) (points : qmatrix) (this : cut) : bool :=
  let c := direction this in
  let extent := support (scene_bounds s) c in
  let below quick := reach quick s 0 (Nat.iter level (fun c => qmix c (scene_A s)) c) (cut_terms this) left in
  (length c <=? length (scene_A s))%nat && (0 <? extent) &&
  quick_or_exact (fun quick => below quick + diameter s * extent <=? lowest (qabs (qtimes points c))).

Local Open Scope R_scope.

Notation offset p w w' := (sub (centre (model p) w) (centre (model p) w')).

(** The node (level, x) is good: whatever [left] more letters follow, the centres are 2r apart. *)
Definition good (p : box) (N : vector -> R) (r : Q) (level left : nat) (x : vector) : Prop :=
  forall w w' z, is_word p w -> is_word p w' -> length w = left -> length w' = left ->
    same z (add x (power (real_matrix (qA (midpoint p))) level (offset p w w'))) -> 2 * real r <= N z.

Lemma dot_iterated M level c x :
  dot (reals (Nat.iter level (fun c => qmix c M) c)) x = dot (reals c) (power (real_matrix M) level x).
Proof. revert x; induction level; intro; simpl; auto. now rewrite reals_mix, dot_mix, IHlevel, power_times. Qed.

Section Cuts.
  Context {p : box} {N : vector -> R} {b : bounds} {gamma r : Q} (Hb : bounds_hold (box_dimension p) N b).
  Hypothesis (rate : 0 < real gamma < 1) (HA : contracts N (real_matrix (qA (midpoint p))) (real gamma)).
  Hypothesis (square : has_width (box_dimension p) (real_matrix (qA (midpoint p)))).
  Let HN := is_seminorm _ _ _ Hb.
  Notation s := (scene_of p b gamma r).

  Lemma tail_bound w w' : is_word p w -> is_word p w' -> length w = length w' -> N (offset p w w') <= real (tail s).
  Proof.
    cbn [tail scene_of]; autorewrite with real; set (from_first d := size b (qsub d (digit p 0))).
    assert (each : forall u, is_input (model p) u ->
      N (reals (qsub (digit p u) (digit p 0))) <= real (largest from_first (digits p))).
    { intros u Hu; eapply Rle_trans; [apply (size_above _ _ _ Hb) | now apply (largest_above from_first), in_digits]. }
    intros Hw Hw'; revert w' Hw'; induction Hw as [|u w Hu _ IH]; intros w' Hw' L.
    all: destruct Hw' as [|v w' Hv Hw']; try easy.
    - eapply Rle_trans; [now apply (norm_zero HN) | apply (series_nonnegative rate)].
      pose proof (largest_nonnegative from_first (digits p)); lra.
    - apply (series_bound Hb rate HA _ (offset p w w') (reals (qsub (digit p u) (digit p v)))); auto.
      + autorewrite with real; simpl centre; by_linearity.
      + replace 2 with (1 + 1) by ring; rewrite Rmult_plus_distr_r, Rmult_1_l; eapply Rle_trans;
          [apply (norm_sub HN) | apply Rplus_le_compat; [apply (each u) | apply (each v)]]; auto.
        rewrite !reals_sub; by_linearity.
  Qed.

  Lemma height_bounds c u : is_input (model p) u ->
    let heights := qtimes (aligned (digits p)) c in
    real (lowest heights) <= dot (reals c) (reals (digit p u)) <= real (highest heights).
  Proof.
    intros (d & <- & Hd%(in_map (fun d => qdot d c)))%in_digits%in_aligned; rewrite dot_comm, <- real_dot.
    split; [now apply lowest_below | now apply highest_above].
  Qed.

  Lemma short_after_A c : (length (qmix c (aligned (qA (midpoint p)))) <= box_dimension p)%nat.
  Proof. rewrite <- length_reals, reals_mix, real_aligned; now apply length_mix. Qed.

  Lemma short_if_trimmed quick c : length (trimmed quick c) = length c.
  Proof. unfold trimmed; destruct (_ && _); [apply length_map | easy]. Qed.

  Lemma lost_bound e w w' : (length e <= box_dimension p)%nat -> is_word p w -> is_word p w' -> length w = length w' ->
    Rabs (dot (reals e) (offset p w w')) <= real (qdot (qabs e) (along_axes s) * tail s)%exact.
  Proof.
    intros L Hw Hw' E; rewrite <- (dot_identity (box_dimension p)) by now rewrite length_reals.
    rewrite real_mult, real_dot, reals_abs, Rmult_comm, <- dot_scale_r; apply bounded_dot;
      [apply bounded_abs | intro i].
    cbn [along_axes scene_of]; unfold reals, times, identity, qidentity;
      rewrite entry_scale, !map_map, !entry_tabulated.
    destruct (Nat.ltb_spec i (box_dimension p)); [|rewrite Rabs_R0; lra].
    rewrite <- reals_axis, Rmult_comm; eapply Rle_trans; [apply (support_above _ _ _ Hb)|].
    - unfold qaxis; rewrite length_app, repeat_length; simpl; lia.
    - apply Rmult_le_compat_l; [apply Hb | now apply tail_bound].
  Qed.

  Lemma reach_bound quick left : forall terms total c w w',
    (length c <= box_dimension p)%nat -> is_word p w -> is_word p w' -> length w = left -> length w' = left ->
    real total + Rabs (dot (reals c) (offset p w w')) <= real (reach quick s total c terms left).
  Proof.
    induction left as [|left IH]; intros terms total c w w' short Hw Hw' L L'.
    { destruct w, w', terms; try easy; simpl; rewrite dot_nil_r, Rabs_R0; lra. }
    destruct terms as [|terms]; cbn [reach].
    - rewrite real_plus, real_mult; apply Rplus_le_compat_l; eapply Rle_trans; [now apply (support_above _ _ _ Hb)|].
      apply Rmult_le_compat_l; [apply Hb | apply tail_bound; congruence].
    - destruct Hw as [|u w Hu Hw], Hw' as [|v w' Hv Hw']; try easy.
      eapply Rle_trans; [|apply (IH terms _ _ w w'); auto; rewrite short_if_trimmed; apply short_after_A].
      set (image := qmix c (scene_A s)); rewrite real_plus; pose proof (short_after_A c : length image <= _)%nat.
      assert (lost : Rabs (dot (reals (qsub image (trimmed quick image))) (offset p w w')) <=
        real (power_of_two_above (qdot (qabs (qsub image (trimmed quick image))) (along_axes s) * tail s)%exact)).
      { eapply Rle_trans; [apply lost_bound | apply power_of_two_spec]; auto; [|simpl in *; lia].
        rewrite <- length_reals, reals_sub, length_sub, !length_reals, short_if_trimmed; lia. }
      revert lost; generalize (power_of_two_above
        (qdot (qabs (qsub image (trimmed quick image))) (along_axes s) * tail s)%exact).
      generalize (trimmed quick image); intros kept lost; unfold image; cbn [scene_A scene_digits scene_of].
      generalize (height_bounds c u Hu) (height_bounds c v Hv); cbv zeta; autorewrite with real; simpl centre; linear.
      unfold Rabs; repeat destruct (Rcase_abs _); lra.
  Qed.

  Lemma cut_good level left points this x :
    cut_closes s level left points this = true -> In x points -> good p N r level left (reals x).
  Proof.
    unfold cut_closes; cbn [scene_A scene_bounds diameter scene_of]; set (c := direction this).
    intros H Hx w w' z Hw Hw' L L' E; rewrite !andb_true_iff in H;
      destruct H as [[short positive] [quick wide]%either_way]; passed.
    rewrite <- (length_real_matrix (aligned _)), real_aligned, length_real_matrix in short.
    assert (short' : (length (Nat.iter level (fun c => qmix c (aligned (qA (midpoint p)))) c) <= box_dimension p)%nat).
    { destruct level; [exact short | apply short_after_A]. }
    pose proof (reach_bound quick left (cut_terms this) 0 _ w w' short' Hw Hw' L L') as below.
    rewrite dot_iterated, real_aligned, real_integer in below.
    apply (in_map (fun x => qdot x c)), (in_map Qabs), lowest_below in Hx; rewrite real_abs, real_dot, dot_comm in Hx.
    pose proof (support_above _ _ _ Hb c z short) as above; rewrite E, dot_add_r in above.
    apply (Rmult_le_reg_l _ _ _ positive); revert wide below Hx above; unfold qabs, qtimes, Rabs.
    repeat destruct (Rcase_abs _); lra.
  Qed.
End Cuts.
