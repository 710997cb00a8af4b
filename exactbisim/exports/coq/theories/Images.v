(** * The rules [bounded] and [image]: each system of a part sends a bounded polyhedron into another

    An inequality that holds at each corner holds at their means. At a corner, multipliers cancel most of it against
    the inequalities of the polyhedron, and the rest is bounded over a box. *)

From Exactbisim Require Export Parts Partition.
Local Open Scope exact_scope.

Record bounding := { lower : qvector; upper : qvector; bounding_steps : list case_step }.

(** The weights are by part, by inequality of the target, and by corner. The first of a pair is the target's. *)
Record image_proof := { bounded_by : bounding; target_number : nat; weights_of : list (list (list (Q * multipliers))) }.

Definition is_bounded (n : nat) (P : polyhedron) (b : bounding) : bool :=
  let side sign ends j := at_most (qscale sign (qaxis j)) (sign * nth j ends 0) in
  (length (lower b) =? n)%nat && (length (upper b) =? n)%nat &&
  is_covered [map (side (- (1)) (lower b)) (seq 0 n) ++ map (side 1 (upper b)) (seq 0 n)] [P] (bounding_steps b).

Fixpoint top_of (n : nat) (D E lo hi : qvector) : Q :=
  match n with
  | O => 0
  | S fewer =>
      let at_end (ends : qvector) := hd 0 D * hd 0 ends + Qabs (hd 0 E) * Qabs (hd 0 ends) in
      let (at_lo, at_hi) := (at_end lo, at_end hi) in
      (if at_lo <=? at_hi then at_hi else at_lo) + top_of fewer (tl D) (tl E) (tl lo) (tl hi)
  end.

(** At least D.x + E.|x|, for x between lo and hi. *)
Definition top (D E lo hi : qvector) : Q := top_of (Nat.max (length D) (length E)) D E lo hi.

Section Image.
  Variables (P : polyhedron) (lo hi lo_of_u hi_of_u : qvector).

  Definition corner_keeps (g : inequality) (EA EB : qvector) (corner : qmatrix * qmatrix) (hint : Q * multipliers) :=
    let (w, terms) := hint in
    let known := combination P terms in
    let of_state := top (qsub (qscale w (qmix (normal g) (fst corner))) (normal known)) (qscale w EA) lo hi in
    let of_input := top (qmix (normal g) (snd corner)) EB lo_of_u hi_of_u in
    let height := of_state + w * (of_input - limit g) + limit known in
    (0 <? w) && are_weights terms && if strict g && negb (strict known) then height <? 0 else height <=? 0.

  Definition part_keeps (target : polyhedron) (this : part) : list (list (Q * multipliers)) -> bool :=
    let error g := qmix (qabs (normal g)) in
    all_with (fun g => all_with (corner_keeps g (error g (radius_of_A this)) (error g (radius_of_B this)))
      (corners this))
      target.
End Image.

Definition is_sent (p : box) (parts : list part) (u : nat) (targets : list polyhedron) (P : polyhedron)
    (proof : image_proof) : bool :=
  let '(b, v, rho) := (bounded_by proof, qrow (qU (midpoint p)) u, qrow (qU (radii p)) u) in
  match nth_error targets (target_number proof) with
  | Some target =>
      is_bounded (box_dimension p) P b &&
      all_with (part_keeps P (lower b) (upper b) (qsub v rho) (qadd v rho) target) parts (weights_of proof)
  | None => false
  end.

Definition check_images (p : box) (parts : list part) (classes : list (list polyhedron)) (M : machine)
    (proof : list (list (list image_proof))) : verdict :=
  require rule_radius : forallb (fun P => forallb is_nonnegative (radius_of_A P ++ radius_of_B P)) parts ;;
  require rule_image : all_images p classes M (is_sent p parts) proof ;;
  Accepted.

Definition whole_part (p : box) : part :=
  {| corners := [(qA (midpoint p), qB (midpoint p))]; radius_of_A := qA (radii p); radius_of_B := qB (radii p) |}.

Local Open Scope R_scope.

Definition between (lo hi : qvector) (x : vector) : Prop := forall j, reals lo @ j <= x @ j <= reals hi @ j.

Lemma real_nth x j : real (nth j x 0%Q) = reals x @ j.
Proof. revert j; induction x; intros [|j]; try apply real_integer; [easy | apply IHx]. Qed.

Lemma within_ends n P b x : is_bounded n P b = true -> length x = n -> in_polyhedron x P ->
  between (lower b) (upper b) x.
Proof.
  intros [? covered]%andb_prop L inside j; passed; destruct (Nat.lt_ge_cases j n) as [Hj | ?].
  2: rewrite !entry_past by (rewrite ?length_reals; lia); lra.
  apply (cases _ x) in covered; auto; apply Exists_cons in covered as [[low high]%Forall_app | []%Exists_nil].
  rewrite Forall_map, Forall_forall in low, high; assert (listed : In j (seq 0 n)) by (apply in_seq; lia).
  generalize (low j listed) (high j listed); unfold satisfies; cbn [at_most strict normal limit].
  autorewrite with real; linear; rewrite dot_axis, !real_nth; lra.
Qed.

Lemma top_above D E lo hi x : between lo hi x -> dot (reals D) x + dot (reals E) (abs x) <= real (top D E lo hi).
Proof.
  unfold top; generalize (Nat.le_refl (Nat.max (length D) (length E)));
    generalize (Nat.max (length D) (length E)) at 2 3.
  intro n; revert D E lo hi x; induction n as [|n IH]; intros D E lo hi x L H.
  { destruct D, E; simpl in *; try lia; rewrite real_integer; lra. }
  assert (first : forall y, real (hd 0%Q y) = reals y @ 0) by (intros [|]; [apply real_integer | easy]).
  assert (rest : forall y, reals (tl y) = tl (reals y)) by now intros [|].
  specialize (IH (tl D) (tl E) (tl lo) (tl hi) (tl x) ltac:(destruct D, E; simpl in *; lia)).
  specialize (IH ltac:(intro; rewrite !rest, !entry_tl; apply H)); rewrite !rest in IH; specialize (H 0%nat).
  rewrite (dot_first (reals D)), (dot_first (reals E)), entry_abs;
    replace (tl (abs x)) with (abs (tl x)) by now destruct x.
  cbn [top_of]; rewrite real_plus; set (at_lo := qplus _ _); set (at_hi := qplus _ _).
  enough (reals D @ 0 * x @ 0 + Rabs (reals E @ 0) * Rabs (x @ 0) <= real (if qleb at_lo at_hi then at_hi else at_lo))
    by (generalize (Rle_abs (reals E @ 0)) (Rabs_pos (x @ 0)); nra).
  assert (convex : forall d e a b y m, 0 <= e -> a <= y <= b ->
    d * a + e * Rabs a <= m -> d * b + e * Rabs b <= m -> d * y + e * Rabs y <= m).
  { intros d e a b y m ? ?; unfold Rabs; repeat destruct (Rcase_abs _); try lra.
    all: destruct (Rle_dec 0 (d + e)), (Rle_dec 0 (d - e)); intros; nra. }
  apply (convex _ _ _ _ _ _ (Rabs_pos _) H); generalize (qleb_spec at_lo at_hi); destruct (qleb at_lo at_hi).
  all: unfold at_lo, at_hi; autorewrite with real; rewrite !first; lra.
Qed.

Definition is_below (strictly : bool) (a b : R) : Prop := if strictly then a < b else a <= b.

Lemma mean_below {T} (f : T -> R) strictly b items : forall weights,
  length weights = length items -> Forall (Rle 0) weights -> (forall a, In a items -> is_below strictly (f a) b) ->
  dot weights (map f items) <= sum weights * b /\
  (0 < sum weights -> is_below strictly (dot weights (map f items)) (sum weights * b)).
Proof.
  induction items as [|a items IH]; intros [|w weights] L signs H; try discriminate L; simpl; [lra|].
  destruct (IH weights (eq_add_S _ _ L) (Forall_inv_tail signs)) as [weak strong]; auto using in_cons.
  specialize (H a (in_eq _ _)); destruct (Forall_inv signs) as [? | <-], strictly; simpl in *; split; intros; nra.
Qed.

Lemma mean_of_images weights given radii M c x : near_mean weights given radii M ->
  dot c (times M x) <= dot weights (map (fun C => dot c (times (real_matrix C) x)) given) +
    dot (abs c) (times (real_matrix radii) (abs x)).
Proof.
  assert (mean : forall (f : qmatrix -> vector) c, dot c (mix weights (map f given)) =
    dot weights (map (fun C => dot c (f C)) given)).
  { intros f d; rewrite dot_comm, dot_mix; unfold times; rewrite map_map; f_equal; apply map_ext; intro;
      apply dot_comm. }
  intro H; rewrite <- mean; set (y := mix weights _).
  enough (near : bounded (sub (times M x) y) (times (real_matrix radii) (abs x))).
  { generalize (bounded_dot _ _ _ _ (bounded_abs c) near); rewrite abs_le; linear; lra. }
  intro i; set (r := mix weights (map (fun C => row (real_matrix C) i) given)).
  replace (sub _ y @ i) with (dot (sub (row M i) r) x).
  - rewrite entry_times; apply bounded_dot; [intro j | apply bounded_abs]; eapply Rle_trans; [right | apply (H i j)].
    unfold r; rewrite entry_sub, <- (dot_axis j (mix _ _)), mean; do 3 f_equal; apply map_ext; intro; apply dot_axis.
  - rewrite entry_sub, entry_times, <- (dot_axis i y); unfold y; linear; unfold r; rewrite (dot_comm (mix _ _)), !mean.
    rewrite (map_ext _ (fun C => dot (axis i) (times (real_matrix C) x))); [ring|].
    intro; now rewrite dot_axis, entry_times, dot_comm.
Qed.

Lemma image P lo hi lo_of_u hi_of_u target this hints sys x u :
  part_keeps P lo hi lo_of_u hi_of_u target this hints = true -> lies_in sys this -> in_polyhedron x P ->
  between lo hi x -> between lo_of_u hi_of_u (row (U sys) u) -> in_polyhedron (step sys x u) target.
Proof.
  intros H (weights & L & signs & one & HA & HB) inside Hx Hv; apply Forall_forall; intros g Hg.
  apply (all_with_spec _ g) in H as [by_corner H]; auto; set (v := row (U sys) u) in *; set (c := reals (normal g)).
  generalize (mean_of_images _ _ _ _ c x HA) (mean_of_images _ _ _ _ c v HB); rewrite !map_map.
  set (eA := dot (abs c) _); set (eB := dot (abs c) _).
  set (fA := fun C : qmatrix * qmatrix => _); set (fB := fun C : qmatrix * qmatrix => _).
  destruct (mean_below (fun C => fA C + fB C) (strict g) (real (limit g) - eA - eB) _ _ L signs) as [_ below].
  - intros C HC; apply (all_with_spec _ C) in H as [[w terms] H]; auto; unfold corner_keeps in H.
    rewrite !andb_true_iff in H; destruct H as [[? known%(combined P _ x)] H]; auto.
    match type of H with context [top ?D ?E lo hi] => pose proof (top_above D E _ _ _ Hx) as state end.
    match type of H with context [top ?D ?E lo_of_u hi_of_u] => pose proof (top_above D E _ _ _ Hv) as input end.
    revert state input; autorewrite with real; linear; fold c eA eB (fA C) (fB C); unfold satisfies in known.
    destruct (strict g), (strict (combination P terms)); simpl in *; passed; intros; nra.
  - assert (split : dot weights (map (fun C => fA C + fB C) (corners this)) =
      dot weights (map fA (corners this)) + dot weights (map fB (corners this))).
    { rewrite <- dot_add_r; f_equal; generalize (corners this); intro l; induction l; simpl; now f_equal. }
    rewrite one, split in below; specialize (below Rlt_0_1); unfold satisfies; linear; fold c v.
    destruct (strict g); simpl in below; lra.
Qed.

Theorem parts_sound p parts classes M proof images (property : system -> Prop) :
  check_partition p classes M proof = Accepted -> check_images p parts classes M images = Accepted ->
  (forall sys, keeps sys (polyhedral (box_dimension p) classes) M -> property sys) ->
  for_all_in p (fun sys => Exists (lies_in sys) parts -> property sys).
Proof.
  intros parted H conclude; unfold check_images in H; accepted H as signs; accepted H as sent.
  split; [apply (partition_keeps _ _ _ _ (model p) parted)|]; intros sys Hsys (this & listed & lies)%Exists_exists.
  apply conclude, (partition_keeps _ _ _ _ sys parted); auto; apply (images_sent _ _ _ _ _ _ sent Hsys).
  intros u targets P hint x; unfold is_sent; destruct (nth_error _ _) as [target|] eqn:found; [|easy].
  intros [boxed each]%andb_prop _ L inside; apply (all_with_spec _ this) in each as [hints kept]; auto.
  apply Exists_exists; exists target; split; [apply (nth_error_In _ _ found)|].
  apply (image _ _ _ _ _ _ _ _ _ _ _ kept lies inside).
  - apply (within_ends _ _ _ _ boxed); auto; now rewrite <- (member_dimension Hsys).
  - intro j; generalize (ball_row _ _ u (member_U Hsys) j); cbn [ball_of mid rad].
    rewrite reals_sub, reals_add, !entry_sub, entry_add, abs_le; lra.
Qed.

Theorem images_sound p classes M proof images (property : system -> Prop) :
  check_partition p classes M proof = Accepted -> check_images p [whole_part p] classes M images = Accepted ->
  (forall sys, keeps sys (polyhedral (box_dimension p) classes) M -> property sys) -> for_all_in p property.
Proof.
  intros parted sent conclude; destruct (parts_sound _ _ _ _ _ _ _ parted sent conclude) as [? all]; split; auto.
  intros sys Hsys; apply all; auto; left; exists [1]; repeat split; simpl; try (repeat constructor; lra).
  all: intros i j; simpl; rewrite Rmult_1_l, Rplus_0_r; apply Hsys.
Qed.
