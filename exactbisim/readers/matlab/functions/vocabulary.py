"""Names of MATLAB, its toolboxes and Octave that are known to leave a script's variables alone.

A word on a line of its own may be another script, which could change anything. It is taken for one unless it is here.
"""

_NAMES = """
    acker addpath all animatedline annotation ans any assert axes axis bar bdclose beep bode bodemag bodeoptions
    bodeplot box brighten c2d c2dm camlight canon care cd cell2mat char chol cla clc clear clearAllMemoizedCaches
    clearvars clf clg clock close close_system collect colorbar colordef colormap colororder commandwindow computer cond
    contour controlSystemDesigner conv cov cputime ctrb ctrbf cumsum cumtrapz cvx_begin cvx_clear cvx_end cvx_expert
    cvx_optval cvx_pause cvx_precision cvx_quiet cvx_solver cvx_status d2c d2d damp dare daspect datacursormode date
    datetime dbclear dbstack dbstop dcgain debug_on_error delete diary diff digits dir disp display dlqe dlqr dlsim
    dlyap drawnow dstep echo eig eigs eps error estim evalfr exist expand expm ezplot fclose feedback fflush figure
    filesep fill find fopen format fplot fprintf freqresp fullfile gca gcb gcf gcs genpath gensig get get_param getframe
    getlmis ginput global_ gram graphics_toolkit grid gtext help hidden histogram hold home i icare idare ident ilaplace
    imag impulse impulseplot Inf inf initial initialplot input int2str interp1 interp2 isa isfield isnan isreal isstable
    j jacobian jordan kalman laplace lasterr lastwarn legend license lighting line linearSystemAnalyzer linkaxes linprog
    lmiterm lmivar load_system loglog logspace lqe lqg lqgreg lqi lqr lqrd ls lsim lsimplot ltiview lyap margin mat2str
    matlabroot maximize memory mesh mfilename minimize minreal more movegui mpc mpcDesigner mpcmove mpcstate mpt_init
    msgbox nan NaN nargin nargout newline nexttile ngrid nichols norm now null num2str nyquist nyquistplot obsv obsvf
    odeset open_system openfig opengl optimize optimoptions optimset orient pack page_screen_output pan parallel patch
    path pathsep pause pbaspect pi pid pidtool pidtune pidTuner pinv pkg place plot plot3 plotyy polarplot pole poly
    polyval pretty print printf printsys profile profview puts pwd pzmap pzplot quadprog quiver rand randn rank rat rats
    refresh reg rehash residue restoredefaultpath rlocfind rlocus rlocusplot rltool rmpath rng roots rotate3d save
    saveas savefig sawtooth scatter sdpsettings sdpvar semilogx semilogy series set set_param setlmis sgrid sgtitle
    shading shg sigma simplify simulink sinc sisotool snapnow solve sort sound sprintf square squeeze ss2tf ssdata
    stairs std stderr stdout stem step stepinfo stepplot strcat strcmp subject subplot subs subtitle suptitle surf svd
    sym syms systemIdentification text tf tf2ss tfdata tic tiledlayout title toc tout trace trapz tzero uiwait value var
    ver version view vpa waitbar waitforbuttonpress warning whitebg who whos workspace xlabel xlim xline xout
    xtickformat xticklabels xticks yalmip ylabel ylim yline yout yticklabels yticks yyaxis zero zgrid zlabel zlim zoom
    zpk
"""

SOLVERS = frozenset({"ode45", "ode23", "ode113", "ode15s", "ode23s", "ode23t", "ode23tb", "ode78", "ode89", "lsode"})
BUILT_IN = SOLVERS | frozenset(_NAMES.split())
