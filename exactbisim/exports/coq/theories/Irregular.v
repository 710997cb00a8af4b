(** * The rule [irregular]: a point of a class that is no limit of its interior

    The polyhedra that do not touch the point miss a neighbourhood of it. Those that do are flat, and from an open set
    one can step aside from each of them in turn. *)

From Exactbisim Require Export Interior.

Definition check_irregular (n : nat) (classes : list (list polyhedron)) (M : machine) (i : nat) (x : qvector)
    (flat : list multipliers) : verdict :=
  let union := nth i classes [] in
  require rule_format :
    (2 <=? states M)%nat && (i <? states M)%nat && forallb (forallb (fun g => length (normal g) <=? n)%nat) union ;;
  require rule_member : is_member n union x ;;
  require rule_irregular :
    all_with (fun P => is_empty (interior P)) (filter (fun P => forallb (is_met x) (relaxed P)) union) flat ;;
  Accepted.

Local Open Scope R_scope.

Lemma beyond g y : real (limit g) < dot (reals (normal g)) y ->
  exists N : set, is_open N /\ N y /\ forall z, N z -> ~ satisfies z g.
Proof.
  intro; exists (fun z => dot (scale (-1) (reals (normal g))) z < - real (limit g)); split; [apply open_half_space|].
  split; [|intro z; unfold satisfies; destruct (strict g)]; linear; lra.
Qed.

Lemma some_violated y P : ~ in_polyhedron y P -> exists g, In g P /\ ~ satisfies y g.
Proof.
  intro H; apply Exists_exists, neg_Forall_Exists_neg; auto.
  intro g; unfold satisfies; destruct (strict g); [apply Rlt_dec | apply Rle_dec].
Qed.

Lemma avoided x union : exists N : set, is_open N /\ N x /\
  forall y P, N y -> In P union -> ~ in_polyhedron x (relaxed P) -> ~ in_polyhedron y P.
Proof.
  induction union as [|P union (N & ? & ? & IH)]; [exists (fun _ => True); split; [apply open_constant | easy]|].
  destruct (Forall_dec (satisfies x) ltac:(intro g; unfold satisfies; destruct (strict g);
    [apply Rlt_dec | apply Rle_dec])
    (relaxed P)) as [near | (? & (g & <- & Hg)%in_map_iff & far)%some_violated].
  - exists N; repeat split; auto; intros y ? ? [<- | ?]; [easy | auto].
  - destruct (beyond g x) as (N' & ? & ? & missed); [now apply Rnot_le_lt|].
    exists (fun y => N y /\ N' y); repeat split; auto using open_meet; intros y ? [? Hy] [<- | ?]; auto.
    intros _ inside; now apply (missed y Hy), (proj1 (Forall_forall _ _) inside).
Qed.

Lemma nonzero_normal a : is_zero a = false -> 0 < dot (reals a) (reals a).
Proof.
  induction a as [|c a IH]; [easy|]; simpl; pose proof (dot_square (reals a)).
  destruct (Z.eqb_spec (Qnum c) 0) as [_ | nonzero]; simpl; [intros ?%IH; nra | intros _].
  enough (real c <> 0) by nra; contradict nonzero; rewrite <- real_integer in nonzero.
  apply eqR_Qeq in nonzero; unfold Qeq in nonzero; simpl in nonzero; lia.
Qed.

Lemma step_aside (O : set) y P : is_open O -> O y -> ~ in_polyhedron y (interior P) ->
  (forall g, In g P -> length (normal g) <= length y)%nat ->
  exists (N : set) z, is_open N /\ O z /\ N z /\ length z = length y /\ forall z, N z -> ~ in_polyhedron z P.
Proof.
  intros opened Hy (? & (g & <- & Hg)%in_map_iff & violated)%some_violated short.
  assert (inside : forall z, in_polyhedron z P -> satisfies z g) by (intros z H;
    now apply (proj1 (Forall_forall _ _) H)).
  destruct (is_zero _) eqn:zero.
  - exists O, y; repeat split; auto; intros z _ ?%inside; now apply violated, (flat_normal g z).
  - destruct (opened y Hy) as (eps & positive & near); apply nonzero_normal in zero.
    destruct (nudge y (reals (normal g)) eps) as (t & ? & moved); [rewrite length_reals | |]; auto.
    destruct (beyond g (add y (scale t (reals (normal g))))) as (N & ? & HN & missed).
    { unfold satisfies in violated; simpl in violated; linear; nra. }
    exists N, (add y (scale t (reals (normal g)))); repeat split; auto; [apply moved|].
    intros z ?%missed ?%inside; auto.
Qed.

Lemma aside_from_all n flats : forall (O : set) y, is_open O -> O y -> length y = n ->
  (forall P, In P flats -> (forall y, ~ in_polyhedron y (interior P)) /\ forall g, In g P ->
    length (normal g) <= n)%nat ->
  exists z, O z /\ forall P, In P flats -> ~ in_polyhedron z P.
Proof.
  induction flats as [|P flats IH]; intros O y opened Hy L flat; [now exists y|].
  destruct (flat P) as [empty short]; [now left|].
  destruct (step_aside O y P) as (N & z & ? & ? & ? & ? & missed); [.. | subst n |]; auto.
  destruct (IH (fun z => O z /\ N z) z) as (z' & [? ?] & ?); auto using open_meet, in_cons; [congruence|].
  exists z'; split; auto; intros Q [<- | ?]; auto.
Qed.

Lemma irregular n union x flat : length (reals x) = n /\ Exists (in_polyhedron (reals x)) union ->
  (forall P, In P union -> forallb (fun g => length (normal g) <=? n)%nat P = true) ->
  all_with (fun P => is_empty (interior P)) (filter (fun P => forallb (is_met x) (relaxed P)) union) flat = true ->
  ~ is_solid (fun x => length x = n /\ Exists (in_polyhedron x) union).
Proof.
  intros Hx short empty (inside & ? & in_class & limits).
  destruct (avoided (reals x) union) as (N & opened & (eps & positive & near)%opened & missed).
  destruct (limits _ Hx eps positive) as (y & ?%near & Hy); set (flats := filter _ _) in empty.
  destruct (aside_from_all n flats (fun z => inside z /\ N z) y) as (z & [Hz ?] & aside); auto using open_meet.
  - apply (in_class y Hy).
  - intros P HP; destruct (all_with_spec _ _ _ _ empty HP) as [terms ?]; split; [eauto using motzkin|].
    apply filter_In in HP as [HP%short _]; intros g Hg; rewrite forallb_forall in HP; now apply Nat.leb_le, HP.
  - apply in_class in Hz as [_ (P & HP & Hz)%Exists_exists]; apply (missed z P); auto; intros touches%all_met.
    apply (aside P); auto; now apply filter_In.
Qed.

Theorem irregular_sound n classes M i x flat : check_irregular n classes M i x flat = Accepted ->
  let X := polyhedral n classes in forall sys, keeps sys X M -> bisimulates sys X M /\ ~ are_regular X M.
Proof.
  unfold check_irregular; cbv zeta; intros H sys kept; accepted H as format; accepted H as Hx; accepted H as empty.
  rewrite !andb_true_iff, Nat.leb_le, Nat.ltb_lt, forallb_forall in format; destruct format as [[? Hi] short].
  split; [now apply several | intro regularity]; apply (irregular _ _ _ _ (member_of_class _ _ _ Hx) short empty).
  apply (proj1 (classes_regular _ _ _ (proj1 (proj2 kept))) regularity i Hi).
Qed.
