// Runs an exported shader on Mesa's software renderer, with the state that the exported C sets up.
//
//     render SHADER IN OUT
//
// IN holds floats: a white, a reference, a degree, and then colours. OUT gets the adapted colours.
// With -DANY_WHITE it includes adapt.c. Without it, the whites are read and not used.

#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <stdio.h>

#ifdef ANY_WHITE
#include "adapt.c"
#endif

enum { MAXIMUM_COLOURS = 4096 };

static const char *const USE =
    "uniform sampler2D colours;\n"
    "void main() {\n"
    "    vec3 colour = texelFetch(colours, ivec2(gl_FragCoord.xy), 0).xyz;\n"
    "    gl_FragColor = vec4(adapt(colour), 1.0);\n"
    "}\n";

static GLuint texture_of(GLenum format, int count, const float *values)
{
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, format, count, 1, 0, GL_RGB, GL_FLOAT, values);
    return texture;
}

int main(int argc, char **argv)
{
    static char code[200000];
    static float given[7], colours[MAXIMUM_COLOURS][3];
    fread(code, 1, sizeof code - 1, fopen(argv[1], "rb"));
    FILE *in = fopen(argv[2], "rb");
    fread(given, sizeof given, 1, in);
    const int count = fread(colours, sizeof *colours, MAXIMUM_COLOURS, in);

    unsigned char pixel[4];
    OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_RGBA, NULL), pixel, GL_UNSIGNED_BYTE, 1, 1);
    const char *const parts[] = {"#version 130\n", code, USE};
    const GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    glShaderSource(shader, 3, parts, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glLinkProgram(program);
    glUseProgram(program);

#ifdef ANY_WHITE
    adapt_state state;
    if (adapt_setup(&state, given, given + 3, given[6]))
        return 1;
#define UPLOAD(field) \
    glUniform3fv(glGetUniformLocation(program, "adapt_" #field), \
                 sizeof state.field / sizeof(float[3]), (const float *)state.field)
    UPLOAD(matrix);
#ifdef SAFE
    UPLOAD(white), UPLOAD(level), UPLOAD(core), UPLOAD(before), UPLOAD(after);
    glUniform1f(glGetUniformLocation(program, "adapt_margin"), state.margin);
#endif
#endif

    GLuint frame, target = texture_of(GL_RGBA32F, count, NULL);
    glGenFramebuffers(1, &frame);
    glBindFramebuffer(GL_FRAMEBUFFER, frame);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, target, 0);
    texture_of(GL_RGB32F, count, *colours);
    glViewport(0, 0, count, 1);
    glRectf(-1, -1, 1, 1);
    glReadPixels(0, 0, count, 1, GL_RGB, GL_FLOAT, colours);

    FILE *out = fopen(argv[3], "wb");
    fwrite(colours, sizeof *colours, count, out);
    return fclose(out) || glGetError();
}
