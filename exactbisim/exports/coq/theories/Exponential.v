(** * Balls that hold the free and the forced motion

    Taylor's sum in Horner's form holds them over a short time, which is then doubled. The innermost bracket is a
    ball that a further bracket maps into itself, so the result holds each longer sum, and with them their limit. *)

From Exactbisim Require Export Sampled Rounding.
Local Open Scope exact_scope.

(** [rest_of_A] and [rest_of_B] are the radii of the innermost brackets. *)
Record hold_hint := { places : nat; taylor_terms : nat; halvings : nat; rest_of_A : qmatrix; rest_of_B : qmatrix }.

Definition ball_sum (X Y : ball) : ball := {| mid := madd (mid X) (mid Y); rad := madd (rad X) (rad Y) |}.

(** The product with any number within r of a. *)
Definition ball_scaled (a r : Q) (X : ball) : ball :=
  {| mid := mscale a (mid X); rad := madd (mscale (Qabs a) (rad X)) (mscale r (magnitude X)) |}.

Definition successor_of (k : nat) : Q := Z.of_nat (S k) # 1.

Section Taylor.
  Variables (hint : hold_hint) (X force start inner : ball) (T r : Q).

  Definition bracket (a r : Q) (Y : ball) : ball := ball_sum start (ball_scaled a r (ball_sum (product X Y) force)).

  Fixpoint brackets (k N : nat) : ball :=
    match N with
    | O => inner
    | S N' => rounded (places hint) (bracket (T / successor_of k) (r / successor_of k) (brackets (S k) N'))
    end.

  Definition taylor : option ball :=
    if holds inner start && holds inner (bracket 0 ((Qabs T + r) / successor_of (taylor_terms hint)) inner)
    then Some (brackets 0 (taylor_terms hint)) else None.
End Taylor.

Fixpoint motions (hint : hold_hint) (X Y : ball) (halved : nat) (T r : Q) : option (ball * ball) :=
  match halved with
  | O =>
      let unit := qidentity (length (mid X)) in
      match taylor hint X (point []) (point unit) {| mid := unit; rad := rest_of_A hint |} T r,
            taylor hint X Y (point []) {| mid := []; rad := rest_of_B hint |} T r with
      | Some F, Some G => Some (F, G)
      | _, _ => None
      end
  | S fewer =>
      match motions hint X Y fewer (T / 2) (r / 2) with
      | Some (F, G) => Some (rounded (places hint) (product F F), rounded (places hint) (ball_sum (product F G) G))
      | None => None
      end
  end.

(** F and G hold the sampled A and B of each plant (X, Y), at each sampling time within r of T. *)
Definition holds_sampled (F G X Y : ball) (T r : Q) (hint : hold_hint) : bool :=
  match motions hint {| mid := aligned (mid X); rad := rad X |} Y (halvings hint) T r with
  | Some (F', G') => holds F F' && holds G G'
  | None => false
  end.

Local Open Scope R_scope.

Lemma in_sum f g X Y : in_ball f X -> in_ball g Y -> in_ball (fun x => add (f x) (g x)) (ball_sum X Y).
Proof.
  intros Hf Hg x b Hx; cbn [ball_sum mid rad]; rewrite !times_madd.
  eapply bounded_same; [|apply (bounded_add _ _ _ _ (Hf x b Hx) (Hg x b Hx))]; by_linearity.
Qed.

Lemma in_scaled f X t a r : in_ball f X -> Rabs (t - real a) <= real r ->
  in_ball (fun x => scale t (f x)) (ball_scaled a r X).
Proof.
  intros Hf near x b Hx i; generalize (Hf x b Hx i) (ball_magnitude _ _ _ _ Hf Hx i); cbn [ball_scaled mid rad].
  rewrite times_madd, !times_mscale, real_abs, !entry_sub, entry_add, !entry_scale; intros moved large.
  replace (t * _ - _) with (real a * (f x @ i - times (real_matrix (mid X)) x @ i) + (t - real a) * f x @ i) by ring.
  eapply Rle_trans; [apply Rabs_triang|]; rewrite !Rabs_mult.
  apply Rplus_le_compat; apply Rmult_le_compat; auto using Rabs_pos, Rle_refl.
Qed.

Lemma real_successor k : real (successor_of k) = INR (S k).
Proof. unfold successor_of; now rewrite real_integer, INR_IZR_INZ. Qed.

Lemma taylor_holds hint X force start inner T r F M g s t :
  taylor hint X force start inner T r = Some F -> in_ball (times M) X -> in_ball g force -> in_ball s start ->
  Rabs (t - real T) <= real r -> in_ball (fun v => flow M (g v) (s v) t) F.
Proof.
  unfold taylor; destruct (_ && _) eqn:closed; intros [= <-] HM Hg Hs near; apply andb_prop in closed as [first again].
  set (sum k N v := horner M (g v) (s v) t k N).
  assert (one_more : forall k N a r Y, in_ball (sum (S k) N) Y -> Rabs (t / INR (S k) - real a) <= real r ->
    in_ball (sum k (S N)) (bracket X force start a r Y)).
  { intros k N a ? Y HY ?; apply (in_sum _ _ _ _ Hs), in_scaled; auto.
    apply (in_sum _ _ _ _ (balls _ _ _ _ HM HY) Hg). }
  assert (positive : forall k, 0 < / INR (S k)) by (intro; apply Rinv_0_lt_compat, lt_0_INR; lia).
  assert (inside : forall N k, (taylor_terms hint <= k)%nat -> in_ball (sum k N) inner).
  { induction N as [|N IH]; intros k L; [apply (ball_held _ _ _ first Hs)|].
    apply (ball_held _ _ _ again), one_more; [apply IH; lia|]; autorewrite with real; rewrite real_successor.
    unfold Rdiv; rewrite Rminus_0_r, Rabs_mult, (Rabs_pos_eq (/ _)) by now left.
    apply Rmult_le_compat; [apply Rabs_pos | now left | generalize (Rabs_triang_inv t (real T)); lra |].
    apply Rinv_le_contravar; [apply lt_0_INR | apply le_INR]; lia. }
  assert (outside : forall more N k, (k + N)%nat = taylor_terms hint ->
    in_ball (sum k (N + more)%nat) (brackets hint X force start inner T r k N)).
  { induction N as [|N IH]; intros k L; [apply inside; lia|].
    apply in_rounded, one_more; [apply IH; lia|]; autorewrite with real; rewrite real_successor.
    specialize (positive k); rewrite abs_le in *; unfold Rdiv; nra. }
  intros v b Hv i; rewrite entry_sub, <- (dot_axis i (flow _ _ _ _)).
  apply (limit_within _ _ _ _ (taylor_terms hint) (flow_limit _ _ _ _ _)); intro more.
  rewrite dot_axis, <- entry_sub; apply (outside more _ 0%nat eq_refl v b Hv).
Qed.

Lemma motions_hold hint X Y M N : in_ball (times M) X -> in_ball (times N) Y ->
  length M = length (mid X) -> length N = length M ->
  forall halved T r t F G, motions hint X Y halved T r = Some (F, G) -> 0 <= t -> Rabs (t - real T) <= real r ->
  in_ball (free M t) F /\ in_ball (forced M N t) G.
Proof.
  intros HM HN LM LN; induction halved as [|fewer IH]; intros T r t F G; cbn [motions].
  - destruct (taylor _ _ _ _ _ _ _) eqn:EF; [|easy]; destruct (taylor _ _ Y _ _ _ _) eqn:EG; intros [= <- <-] _ near.
    unfold free; rewrite LM, <- real_identity; split.
    + apply (taylor_holds _ _ _ _ _ _ _ _ _ _ _ _ EF HM (in_point []) (in_point _) near).
    + apply (taylor_holds _ _ _ _ _ _ _ _ _ _ _ _ EG HM HN (in_point []) near).
  - destruct (motions _ _ _ _ _ _) as [[F' G']|] eqn:E; [|easy]; intros both Ht near.
    assert (rounded (places hint) (product F' F') = F /\ rounded (places hint) (ball_sum (product F' G') G') = G)
      as [<- <-] by (split; congruence).
    destruct (IH _ _ (t / 2) _ _ E) as [HF HG]; [lra | autorewrite with real; rewrite abs_le in *; lra |].
    replace t with (t / 2 + t / 2) by field; split; apply in_rounded.
    + apply (ball_same _ _ _ (balls _ _ _ _ HF HF)); intros x c; unfold free at 1; rewrite flow_twice by lra.
      apply flow_unique; [apply flow_solves | lra |]; intro d.
      now rewrite flow_starts, (times_identity _ (free _ _ _)) by now rewrite length_free.
    + apply (ball_same _ _ _ (in_sum _ _ _ _ (balls _ _ _ _ HF HG) HG)); intros v c; unfold forced at 1.
      rewrite flow_twice by lra; apply free_and_forced; [lra | now apply length_forced].
Qed.

Lemma hold F G X Y T r hint M N t : holds_sampled F G X Y T r hint = true ->
  in_ball (times M) X -> in_ball (times N) Y -> length M = length (mid X) -> length N = length M ->
  0 <= t -> Rabs (t - real T) <= real r -> in_ball (free M t) F /\ in_ball (forced M N t) G.
Proof.
  unfold holds_sampled; destruct (motions _ _ _ _ _ _) as [[F' G']|] eqn:E; [|easy].
  intros [HF HG]%andb_prop HM HN LM LN Ht near; apply (motions_hold _ _ _ M N) with (t := t) in E as []; auto.
  - eauto using ball_held.
  - unfold in_ball; cbn [mid rad]; now rewrite real_aligned.
  - cbn [mid]; now rewrite <- length_real_matrix, real_aligned, length_real_matrix.
Qed.
